"""What a column's heading says: its role, its unit, and the kind of uncertainty."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

from documents.tables.options import Role
from documents.units import is_unit

_SYNONYMS: dict[Role, str] = {
    "participant": """participant|participants|participant name|participant id|lab|labs|laboratory
        |lab name|lab id|lab code|laboratory name|laboratory code|nmi|nmi di|institute|institution
        |name|acronym|labor|laboratoire|laboratorio|teilnehmer""",
    "point": """point|points|angle|nominal|nominal value|nominal angle|nominal length|position
        |nominal position|nominal size|level|face|faces|gauge|gauge block|set point|setpoint|alpha|α
        |measurement point|measuring point|grid point|wavelength|frequency|winkel|nennwert""",
    "value": """value|values|deviation|deviations|dev|result|results|measured value|measured|x|y
        |reported value|error|measurement error|angle deviation|angular deviation|difference
        |deviation from nominal|mean|mean value|measurement|δ
        |abweichung|wert|messwert|valeur|valor""",
    "k": "k|coverage factor|coverage factor k|k factor",
    "dof": "dof|df|degrees of freedom|effective degrees of freedom|ν|nu|veff|νeff|ν eff|nu eff",
    "included": "included|include|kcrv|in kcrv|in reference|in reference value|use|used",
    "excluded": "excluded|exclude",
    "date": "date|measurement date|date of measurement|datum",
    "unit": "unit|units",
    "cmc": "cmc|claimed cmc|cmc claim",
}
_ROLES = {name.strip(): role for role, names in _SYNONYMS.items() for name in names.split("|")}
_DIFFERENCES = re.compile("dev|error|difference|abweichung|δ")
_UNCERTAINTY = re.compile(
    r"(?:(?:rel|relative|combined|comb|measurement|std|standard|stand"
    r"|exp|expanded|abs|absolute) ?)*"
    r"(?:u|uc|unc|uncert|uncertainty|uncertainties|unsicherheit|incertitude|±)"
    r"(?: ?(?:rel|r|relative|c|i|x|std|standard|exp|expanded|95|u|uc))*"
    r"|se|std err|std error|standard error|sigma|σ"
)
_STANDARD = re.compile(r"std|stand|^se$|sigma|σ")
_K = re.compile(r"(?<![^\W_])k\s*(?:=\s*)?(\d+(?:[.,]\d+)?)|(?<![\w.])([123])\s*(?:σ|sigma)", re.I)
_CONFIDENCE = re.compile(r"(?:p\s*=\s*)?(?<![\d.])9[59](?:[.,]\d+)?\s*%")
_OF_SYMBOL = re.compile(r"(?<=[uUc])\s?\((?:[xydDδΔα]_?i?|value|dev|deviation|result)\)")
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

    @property
    def is_difference(self) -> bool:
        return bool(_DIFFERENCES.search(self.name.casefold()))


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    """
    >>> found = heading("Expanded uncertainty (k=2) / µrad")
    >>> found.role, found.k, found.unit
    ('u', 2.0, 'µrad')
    """
    rest = " ".join(text[:200].lstrip("#").split())
    factor, confidence = _K.search(rest), _CONFIDENCE.search(rest)
    rest = _OF_SYMBOL.sub("", _CONFIDENCE.sub("", _K.sub("", rest)))
    rest = re.sub(r"[(\[][\s,;]*[)\]]|(?<=[(\[])[\s,;]+|[\s,;]+(?=[)\]])", "", rest).strip(" ,;_:*")

    name, unit = _name_and_unit(rest)
    words = _words(name)
    found = Heading(text=text, name=name, role=_role(name), unit=unit)
    if factor:
        found = replace(found, k=float((factor[1] or factor[2]).replace(",", ".")))
        if not name:
            found = replace(found, role="u")
    if found.role != "u":
        return found
    found = replace(found, relative="rel" in words or words.endswith((" r", "ur")))
    if confidence or "exp" in words or "95" in words:
        return replace(found, kind="expanded")
    if _STANDARD.search(words):
        return replace(found, kind="standard")
    return replace(found, kind="u" if re.search(r"(?<![A-Za-z])u(?!n)", name) else "unsaid")


def owned_heading(text: str) -> tuple[str, Heading]:
    """The participant named in a wide table's heading, such as "u(PTB)", and the rest of it."""
    whole = heading(text)
    if named := re.match(r"([uU])\s*\(([^()=]+)\)(.*)", text):
        return named[2].strip(), heading(named[1] + named[3])
    if whole.role:
        return "", whole
    name = whole.name
    gaps = list(re.finditer(r"[\s_:.-]+", name))
    splits = [(name[: gap.start()], name[gap.end() :]) for gap in gaps]
    splits += [(second, first) for first, second in reversed(splits)]
    for owner, rest in splits:
        if owner and _role(rest) in ("value", "u", "k") and rest not in ("SE", "X", "Y"):
            return owner, heading(text.replace(name, rest, 1))
    return name, whole


def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", name))
    return " ".join(re.findall(r"[^\W_]+|±", spaced.casefold()))


def _role(name: str) -> Role | None:
    words = _words(name)
    if re.search(r"[%‰°″′\"'()\[\]]", name):
        return None
    return _ROLES.get(words) or ("u" if len(words) < 60 and _UNCERTAINTY.fullmatch(words) else None)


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
    for gap in re.finditer(r"[\s_]+|(?=[%‰°″′\"'])", text):
        name, unit = text[: gap.start()], text[gap.end() :]
        if (
            _role(name) in ("point", "value", "u")
            and len(unit) > 1 - (not unit.isalpha())
            and is_unit(unit)
        ):
            return name, unit
    return text, None
