"""The symbols and names of units as a metrologist means them, with Pint's full name for each.

Pint's own reading of short symbols is not used: to it "mcd" is a microday and "Nm" a yarn count.
"""

# The SI Brochure, 9th edition, table 7, with the four prefixes of 2022.
PREFIXES = {
    "quecto": "q", "ronto": "r", "yocto": "y", "zepto": "z", "atto": "a", "femto": "f",
    "pico": "p", "nano": "n", "micro": "µ", "milli": "m", "centi": "c", "deci": "d", "deca": "da",
    "hecto": "h", "kilo": "k", "mega": "M", "giga": "G", "tera": "T", "peta": "P", "exa": "E",
    "zetta": "Z", "yotta": "Y", "ronna": "R", "quetta": "Q",
}  # fmt: skip
# What Pint lacks. A level in decibels is no ratio that could be turned into per cent.
DEFINITIONS = (
    "ppb = 1e-9",
    "bel_level = [level]",
    "milliwatt_level = [power_level]",
    "percent_humidity = [humidity]",
    "newton_metre = newton * meter",
    "pascal_second = pascal * second",
    "per_minute = 1 / minute",
)
_TAKE_PREFIXES = {
    "m": "meter", "g": "gram", "s": "second", "A": "ampere", "K": "kelvin", "mol": "mole",
    "cd": "candela", "rad": "radian", "sr": "steradian", "Hz": "hertz", "N": "newton",
    "Pa": "pascal", "J": "joule", "W": "watt", "C": "coulomb", "V": "volt", "F": "farad",
    "Ω": "ohm", "ohm": "ohm", "Ohm": "ohm", "S": "siemens", "Wb": "weber", "T": "tesla",
    "H": "henry", "lm": "lumen", "lx": "lux", "Bq": "becquerel", "Gy": "gray", "Sv": "sievert",
    "kat": "katal", "L": "liter", "l": "liter", "eV": "electron_volt", "bar": "bar",
    "Torr": "torr", "torr": "torr", "Ci": "curie", "Gal": "galileo", "gon": "grade",
    "Wh": "watt_hour", "Ah": "ampere_hour", "VA": "volt_ampere", "Nm": "newton_metre",
    "Pas": "pascal_second", "St": "stokes", "Da": "dalton", "cal": "calorie", "deg": "degree",
    "sec": "second", "arcsec": "arcsecond", "dB": "bel_level", "rem": "rem", "in": "inch",
}  # fmt: skip
_ALONE = {
    "min": "minute", "h": "hour", "hr": "hour", "d": "day", "a": "year", "yr": "year",
    "t": "metric_ton", "Å": "angstrom", "ft": "foot", "lb": "pound", "lbf": "force_pound",
    "kgf": "force_kilogram", "gf": "force_gram", "oz": "ounce", "psi": "psi", "atm": "atmosphere",
    "mmHg": "mmHg", "inHg": "inHg", "cP": "centipoise", "cc": "cubic_centimeter", "gal": "gallon",
    "arcmin": "arcminute", "mas": "milliarcsecond", "µas": "microarcsecond", "Oe": "oersted",
    "uas": "microarcsecond", "degC": "degC", "degF": "degF", "mdegC": "millikelvin",
    "ppm": "ppm", "ppb": "ppb", "percent": "percent", "permille": "permille", "M": "molar",
    "mM": "millimolar", "µM": "micromolar", "nM": "nanomolar", "rpm": "per_minute",
    "dBm": "milliwatt_level", "percentRH": "percent_humidity", "micron": "micrometer",
    "microns": "micrometer", "dimensionless": "dimensionless", "inches": "inch",
    "mil": "thou", "yd": "yard", "kn": "knot", "dyn": "dyne", "erg": "erg", "ct": "carat",
    "hp": "horsepower", "mph": "mile_per_hour", "ksi": "kip_per_square_inch",
}  # fmt: skip
_SPELLED_OUT = {
    **{name: name for name in _TAKE_PREFIXES.values() if "_" not in name and name != "grade"},
    **{name: name for name in ("minute", "hour", "day", "year", "arcminute", "angstrom")},
    "metre": "meter",
    "litre": "liter",
    "tonne": "metric_ton",
}
_BY_SYMBOL = {**{symbol: name for name, symbol in PREFIXES.items()}, "u": "micro"}


def full_name(word: str) -> str | None:
    """
    >>> full_name("mcd"), full_name("Micrometres"), full_name("pt")
    ('millicandela', 'micrometer', None)
    """
    if name := _ALONE.get(word) or _TAKE_PREFIXES.get(word):
        return name
    for symbol, prefix in _BY_SYMBOL.items():
        rest = word.removeprefix(symbol)
        if rest in _TAKE_PREFIXES and (rest != "in" or prefix == "micro"):
            return prefix + _TAKE_PREFIXES[rest]
    for prefix in ("", *PREFIXES):
        rest = word.lower().removeprefix(prefix)
        name = _SPELLED_OUT.get(rest) or _SPELLED_OUT.get(rest.removesuffix("s"))
        if name and word.lower().startswith(prefix):
            return prefix + name
    return None
