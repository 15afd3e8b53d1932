"""Conversions, against the definitions in the SI Brochure."""

from decimal import Decimal

import pytest

from documents.units import UnitError, conversion, is_ratio, is_unit


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [
        ("mcd", "cd", "0.001"),
        ("kNm", "N·m", "1000"),
        ("Torr", "Pa", f"{101325 / 760:.15g}"),
        ("kg/m3", "g/cm³", "0.001"),
        ("ppm/°C", "1/K", "1e-6"),
        ("µm/(m·K)", "10⁻⁶ K⁻¹", "1"),
        ("mg kg-1", "ppm", "1"),
        ("mK", "°C", "0.001"),
        ("µK", "°C", "1e-6"),
        ("mgon", "″", "3.24"),
        ("k\u2126", "Ohm", "1000"),
        ("cd/(lx·m²)", "mcd/lx/m2", "1000"),
        ("mPa s", "cP", "1"),
        ("mdB", "dB", "0.001"),
        ("parts in 10^6", "%", "1e-4"),
        ("nautical_mile", "Metres", "1852"),
    ],
)
def test_factors(source, target, factor):
    assert conversion(source, target).factor == Decimal(factor)


@pytest.mark.parametrize(
    ("source", "target", "words"),
    [
        ("ppt", "ppm", "per thousand"),
        ("×10^3", "1", "were multiplied"),
        ("mcd", "s", "does not fit"),
        ("dB", "%", "does not fit"),
        ("mol/mol", "g/g", "does not fit"),
        ("pt", "L", "not a known unit"),
    ],
)
def test_what_is_not_converted(source, target, words):
    with pytest.raises(UnitError, match=words):
        conversion(source, target)


def test_a_level_is_no_ratio_and_a_word_no_unit():
    assert not any([is_ratio("dB"), is_unit("are"), is_unit("at"), is_unit("k")])
