"""What a column's heading says: its role, its unit, and the kind of uncertainty."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from documents.tables.options import Role
from documents.units import POWER_OF_TEN, exponent_of, is_unit, is_usual_unit

_SYNONYMS: dict[Role, str] = {
    "participant": """participant|participants|participant name|participant id|lab|labs|laboratory
        |lab name|lab id|lab code|laboratory name|laboratory code|nmi|nmi di|institute|institution
        |name|acronym|labor|laboratoire|laboratorio|teilnehmer|lab i""",
    "point": """point|points|angle|nominal|nominal value|nominal angle|nominal length|position
        |nominal position|nominal size|level|face|faces|gauge|gauge block|set point|setpoint|alpha|α
        |measurement point|measuring point|grid point|wavelength|frequency|winkel|nennwert""",
    "value": """value|values|deviation|deviations|dev|result|results|measured value|measured|x|y
        |reported value|error|measurement error|angle deviation|angular deviation|difference
        |deviation from nominal|mean|mean value|measurement|δ|x i|xi|y i|yi|measured values
        |abweichung|wert|messwert|valeur|valor""",
    "k": "k|coverage factor|coverage factor k|k factor|k i|ki|k p|kp|k95|k 95|erweiterungsfaktor",
    "dof": """dof|df|degrees of freedom|effective degrees of freedom|ν|nu|veff|νeff|ν eff|nu eff
        |v eff|ν i|νi|d o f|deg of freedom|eff dof|effective dof|freiheitsgrade""",
    "included": "included|include|kcrv|in kcrv|in reference|in reference value|use|used",
    "excluded": "excluded|exclude",
    "date": "date|measurement date|date of measurement|datum",
    "unit": "unit|units|unit of value|unit of the value|value unit|unit of x|einheit",
    "cmc": "cmc|claimed cmc|cmc claim",
    "u_unit": """unit of u|u unit|unit u|units of u|unit of uncertainty|unit of the uncertainty
        |uncertainty unit|uncertainty units|unc unit""",
    "point_unit": "point unit|unit of point|unit of the point|nominal unit|unit of nominal",
}
_ROLES = {name.strip(): role for role, names in _SYNONYMS.items() for name in names.split("|")}
# Headings that have a role only if the table needs one, or if the cells under them agree.
_WEAK: dict[Role, re.Pattern[str]] = {
    "excluded": re.compile(
        r".*\b(?:exclu\w+|outliers?|omit\w*|reject\w*|withdrawn|not (?:in|used|incl\w+))\b.*"
    ),
    "included": re.compile(
        r"(?:.*\b(?:used?|in|for|inclu\w+|incl|contrib\w+|eligible|part of|counts?) )(?:\w+ )*"
        r"(?:kcrv|crv|rv|ref|reference|consensus|mean)\b.*|kcrv \w+|inclu\w+|contrib\w+|eligible"
    ),
    "participant": re.compile(
        r"(?:country|economy|code|organi[sz]ation|institut\w*|laborator\w+|labo?|nmis?|di|participant"
        r"|who|land|pays|país)(?: (?:no|nr|number|code|id|name|acronym|or di))?"
    ),
    "point": re.compile(
        r"(?:\w+ )?(?:measurands?|art[ei]facts?|analytes?|elements?|quantity|items?"
        r"|samples?|materials?|standards?|weights?|gauges?|blocks?|matrix|nuclides?"
        r"|radionuclides?|compounds?|components?"
        r"|specimens?|objects?|devices?|serial|parameters?|gas|cylinders?|spheres?|sensors?|s n"
        r"|prüfling|probe)(?: (?:no|nr|number|id|name|type))?|nominal \w+"
    ),
    "date": re.compile(r"year|month|period|(?:\w+ )?dates?(?: \w+)*|measured on|time|jahr"),
}
_DERIVED = re.compile(
    r"(?:d|doe|δ|degrees? of equivalence|diff\w*|bias|residual|kcrv|crv|rv|ref|x ?ref"
    r"|reference(?: value)?|x i? ?x ?ref)(?: ?[ij]{1,2})?"
)
_COUNTS = re.compile(
    r"e ?n(?: \w+)?|z(?: score)?|ζ|zeta|n|no|nr|number(?: of \w+)?|index|row|id|rank|run|loop|"
)
_DIFFERENCES = re.compile(
    "dev|error|difference|abweichung|δ|correction|offset|bias|écart|^d(?:_?i)?$"
)
_UNCERTAINTY = re.compile(
    r"(?:(?:rel|relative|combined|comb|measurement|std|standard|stand"
    r"|exp|expanded|abs|absolute|erweiterte|mess) ?)*"
    r"(?:u|uc|unc|uncert|uncertainty|uncertainties|unsicherheit|incertitude|incertidumbre|±)"
    r"(?: ?(?:rel|r|relative|c|i|x|std|standard|exp|expanded|95|u|uc|élargie))*"
    r"(?: of (?:the )?(?:value|result|measurement|deviation))?"
    r"|se|std err|std error|standard error|sigma|σ"
)
_STANDARD = re.compile(r"std|stand|^se$|sigma|σ")
_K = re.compile(r"(?<![^\W_])k\s*(?:=\s*)?(\d+(?:[.,]\d+)?)|(?<![\w.])([123])\s*(?:σ|sigma)", re.I)
_CONFIDENCE = re.compile(
    r"(?:p\s*=\s*)?(?<![\d.])9[059](?:[.,]\d+)?\s*%(?: ?(?:C\.?[IL]\.?|conf\w*\.?))?"
)
_OF_SYMBOL = re.compile(
    r"(?<=[uUc])\s?\(([xydDδΔα])_?[iᵢ]?\)|(?<=[uUc])\s?\((value|dev|deviation|result)\)"
)
# What may stand in brackets beside the unit.
_KIND = re.compile(
    r"(?<=[(\[,; ])(rel|relative|abs|absolute|std|standard|exp|expanded|combined)"
    r"\.?(?= ?[)\],;]| in )",
    re.I,
)
_PER_VALUE = re.compile(r"(?<=[uUc)]) ?/ ?\|?(?:[xy]_?i?|value|result)\|?(?![\w/])")
_TIMES = re.compile(
    rf"^{POWER_OF_TEN} ?[×x·*]? ?(?=[^\W\d])|\s*[×·*]\s?{POWER_OF_TEN}$|\s+x\s?{POWER_OF_TEN}$"
)
_WITH_U = re.compile(r"\s*(?:±|\+/-)\s*([^/(\[,]+?)\s*(?=[/(\[,]| in |$)|\s*\((u_?[ci]?|U)\)")
_MARK = re.compile(r"(?<=[^\W\d]{4})[¹²³⁴ᵃᵇᶜ]⁾?$|[†‡]+|(?<=[\w)\]])\*+(?= |$)")
_CAPITALS = ("MM", "UM", "NM", "KG", "MG", "UG", "NG")
_BRACKETED = re.compile(r"(.*?)\s*(?:(?:/|\bin\b)\s*)?[(\[{](.*)[)\]}]")
_DIVIDER = re.compile(r"\s*/\s*|\s+in\s+|\s*,\s*")


@dataclass(frozen=True, kw_only=True)
class Heading:
    """`kind` is "u" for a small u, which is standard unless something else casts doubt on it."""

    text: str
    name: str
    role: Role | None = None
    unit: str | None = None
    kind: Literal["standard", "u", "unsaid", "expanded"] = "unsaid"
    k: float | None = None
    relative: bool = False
    absolute: bool = False
    of: str = ""  # the symbol that an uncertainty names, as in u(d)
    with_u: str = ""  # in "Result ± U", the heading of the uncertainty in the same cells
    unit_of_u: str | None = None  # likewise, if the user has stated it
    unit_is_told: bool = False

    @property
    def is_difference(self) -> bool:
        return bool(_DIFFERENCES.search(self.name.casefold()))

    @property
    def is_scatter(self) -> bool:
        """Whether it may be only the scatter of the readings, and not the whole uncertainty."""
        return bool(re.fullmatch("se|std err|std error|standard error|sigma|σ", _words(self.name)))

    @property
    def has_usual_unit(self) -> bool:
        return bool(self.unit and is_usual_unit(self.unit))


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    """
    >>> found = heading("Expanded uncertainty (k=2) / µrad")
    >>> found.role, found.k, found.unit
    ('u', 2.0, 'µrad')
    """
    rest = " ".join(text[:200].lstrip("#").split())
    if rest.count(")") > rest.count("("):
        rest = re.sub(r" [a-e1-5]\)$", "", rest)
    rest = _MARK.sub("", rest)
    factor = None if _role(rest) == "k" else _K.search(rest)
    confidence, symbol = _CONFIDENCE.search(rest), _OF_SYMBOL.search(rest)
    rest = _OF_SYMBOL.sub("", _CONFIDENCE.sub("", _K.sub("", rest) if factor else rest))
    rest, is_one_sigma = re.subn(r"(?<![\d.])68(?:[.,]\d+)? ?%", "", rest)
    rest, is_share = _PER_VALUE.subn("", rest)
    kinds = " ".join(_KIND.findall(rest)).casefold()
    rest = _tidy(_KIND.sub("", rest))
    with_u = _WITH_U.search(rest, 1)
    if with_u and _role(with_u[1] or with_u[2]) == "u" and _role(rest[: with_u.start()]) != "u":
        rest = _tidy(rest[: with_u.start()] + " " + rest[with_u.end() :])
    else:
        with_u = None

    name, unit = _name_and_scaled_unit(rest)
    words = f"{_words(name)} {kinds}".strip()
    found = Heading(text=text, name=name, role=_role(name), unit=unit)
    if with_u:
        found = replace(found, with_u=with_u[1] or with_u[2])
    if factor:
        found = replace(found, k=float((factor[1] or factor[2]).replace(",", ".")))
        if not name:
            found = replace(found, role="u")
    if found.role != "u":
        return found
    is_relative = "rel" in words or _words(name).endswith((" r", "ur")) or bool(is_share)
    if is_relative and unit and (power := re.fullmatch(rf"[x×]? ?{POWER_OF_TEN}", unit)):
        # However it is written, a relative uncertainty is not in millions.
        found = replace(found, unit=f"10^{-abs(exponent_of(power[1]))}")
    of = (symbol[1] or symbol[2]) if symbol else ""
    found = replace(found, relative=is_relative, absolute="abs" in words, of=of)
    if confidence or re.search("exp|95|erweitert|élargie", words):
        return replace(found, kind="expanded")
    if is_one_sigma or _STANDARD.search(words):
        return replace(found, kind="standard")
    return replace(found, kind="u" if re.search(r"(?<![A-Za-z])u(?!n)", name) else "unsaid")


def owned_heading(text: str) -> tuple[str, Heading]:
    """The participant named in a wide table's heading, such as "u(PTB)", and the rest of it."""
    whole = heading(text)
    if named := re.match(r"([uU](?:_?c|_?rel)?)\s*\(([^()=]+)\)(.*)", text[:200]):
        # u(nm) has a unit. But u(K) and u(Mg) may as well name a laboratory or an element.
        is_symbol = re.fullmatch(r"[A-Za-z]|[A-Z][a-z]|[A-Z]+", named[2].strip())
        if is_symbol or not is_qualifier(named[2]):
            return named[2].strip(), heading(named[1] + named[3])
    if whole.role:
        return "", whole
    name = whole.name
    gaps = list(re.finditer(r"[\s_:.-]+", name))
    splits = [(name[: gap.start()], name[gap.end() :]) for gap in gaps]
    splits += [(second, first) for first, second in reversed(splits)]
    for owner, rest in splits:
        if (
            owner
            and _role(rest) in ("value", "u", "k", "dof", "date")
            and rest not in ("SE", "X", "Y")
        ):
            return owner, heading(text.replace(name, rest, 1))
    return name, whole


def weak_role(one: Heading) -> Role | None:
    words = _words(one.text[:80] if "/" in one.text and not one.has_usual_unit else one.name[:80])
    for spelled in (words, _words(one.text[:80])):
        if role := next((role for role, form in _WEAK.items() if form.fullmatch(spelled)), None):
            return role
    return None


def is_derived(name: str, *, counts: bool = True) -> bool:
    """Whether a column holds what follows from the results; with `counts`, or a score or count."""
    words = _words(name)
    return bool(name and (_DERIVED.fullmatch(words) or (counts and _COUNTS.fullmatch(words))))


def is_qualifier(text: str) -> bool:
    """Whether it is only what may follow a heading: a unit, a coverage, or a word as "relative"."""
    found = heading(f"u ({text})")
    # In capitals, MM is no unit that could be converted. But it must not be passed over.
    is_known = not found.unit or is_unit(found.unit) or found.unit in _CAPITALS
    return bool(text) and found.name == "u" and not found.of and is_known


def _tidy(text: str) -> str:
    text = re.sub(r"[(\[][\s,;]*[)\]]|(?<=[(\[])(?:[\s,;]+|in )+|[\s,;]+(?=[)\]])", "", text)
    return re.sub(r"[,;] *(?=/|in |[(\[])", " ", text).strip(" ,;_:*")


def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W_]+|±", spaced.casefold()))


def _role(name: str) -> Role | None:
    words = _words(name)
    if re.search(r"[%‰°″′\"'()\[\]]", name):
        return None
    return _ROLES.get(words) or ("u" if len(words) < 60 and _UNCERTAINTY.fullmatch(words) else None)


def _name_and_scaled_unit(text: str) -> tuple[str, str | None]:
    """In "10⁶ u" and "u × 10⁶" the numbers were multiplied, so their unit is 10⁻⁶."""
    name, unit = _name_and_unit(text)
    written = name
    name = re.sub(r"(?<![\d^.,])1(00+)(?!\d)", lambda plain: f"10^{len(plain[1])}", name)
    times = _TIMES.search(name)
    if not times or (name != written and not _role(_TIMES.sub("", name).strip())):
        return written, unit
    exponent = exponent_of(times[1] or times[2] or times[3])
    name = (name[: times.start()] + name[times.end() :]).strip()
    # "× 10⁻⁶" is often meant the other way, which nobody can tell: that is left as an unknown unit.
    scale = f"10^{-exponent}" if exponent > 0 else f"times 10^{exponent}"
    if exponent < 0 and "rel" in _words(name):
        scale = f"10^{exponent}"
    return name, f"{scale} {unit}" if unit else scale


def _name_and_unit(text: str) -> tuple[str, str | None]:
    """Whatever stands where a unit would is kept as one, so that "(×1000)" is not overlooked."""
    if _role(text) and ("/" not in text or _role(text) == "participant"):
        return text, None
    divider = _DIVIDER.search(text)
    bracketed = _BRACKETED.fullmatch(text)
    if bracketed and not (divider and divider.end() < len(bracketed[1])):
        return bracketed[1].strip(" _,"), bracketed[2].strip() or None
    if divider:
        return text[: divider.start()].strip(" _,"), text[divider.end() :] or None
    if text[:1] == "%" and _role(text[1:]) == "u":
        return text[1:].strip(), "%"
    for gap in re.finditer(r"[\s_]+|(?=[%‰°″′\"'])", text):
        name, unit = text[: gap.start()], text[gap.end() :]
        if (
            _role(name) in ("point", "value", "u")
            and len(unit) > 1 - (not unit.isalpha())
            and not _TIMES.search(text)
            and is_unit(unit)
        ):
            return name, unit
    return text, None
