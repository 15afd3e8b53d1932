import pytest

from documents.errors import InputError
from documents.protocol.file import read_protocol, write_protocol
from tests.published import DATA


def read(text):
    return read_protocol(text.encode(), "p.toml")


def test_a_protocol_survives_writing():
    protocol = read_protocol((DATA / "curves/protocol.toml").read_bytes(), "p.toml")
    assert read(write_protocol(protocol)) == protocol
    assert protocol.participants["L02"].included is False


def test_defaults():
    settings = read("").settings()
    assert (settings.method, settings.trials, settings.seed, settings.pressure) == (
        "weighted-mean",
        100_000,
        0,
        None,
    )
    assert read("[pressure]").settings().pressure.sensitivity_ppm_per_hpa == 0.91


def test_a_decimal_grid_holds_the_numbers_that_people_type():
    points = read("[grid]\nstart = -10\nstop = 10\nstep = 0.1").grid_points()
    assert points == tuple(float(f"{n / 10:.1f}") for n in range(-100, 101))


def test_slopes_act_on_points_in_the_unit_of_the_values():
    assert read('unit = "arcsec"\npoint_unit = "°"\n[pressure]').settings().point_scale == 3600


def test_the_sensitivity_from_refraction_or_monitoring():
    model = read('[pressure]\nsensitivity_from = "refraction"').settings().pressure
    assert model.sensitivity_ppm_per_hpa == pytest.approx(0.83, abs=0.005)
    slopes = "".join(
        f"[[pressure.monitoring]]\npressure_hpa = {p}\nslope_ppm = {s}\nu_slope_ppm = 1\n"
        "distance_mm = 300\n"
        for p, s in [(1000, 0), (1010, 12.8)]
    )
    model = read(f'[pressure]\nsensitivity_from = "monitoring"\n{slopes}').settings().pressure
    assert (model.sensitivity_ppm_per_hpa, model.u_sensitivity_ppm_per_hpa) == pytest.approx(
        (1.28, 2**0.5 / 10)
    )


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("[analysis]\nseed = 1\ntrails = 5", 3, "nearest is “trials”"),
        ("[participants.A]\nelevation = 5", 2, "nearest is “elevation_m”"),
        ("[presure]", 1, "nearest is “pressure”"),
        ("trials = 5", 1, "belongs under [analysis]"),
        ('[grid]\nunit = "nm"', 2, "belongs at the top"),
        ('[analysis]\noffset = "avg"', 2, "'none', 'mean' or 'fit'"),
        ("[analysis]\ntrials = -1", 2, "at least 0"),
        ("[analysis]\ntrials = true", 2, "whole number"),
        ("[analysis]\ncoverage_factor = nan", 2, "finite"),
        ("[participants.A]\npressure_hpa = 101325", 2, "at most 1,200"),
        ('[participants.A]\nincluded = "false"', 2, "true or false"),
        ("\n[grid]\nstart = 0\nstop = 1000\nstep = 1e-12", 2, "50,000 points"),
        ("[grid]\nstart = 0\nstop = 1\nstep = 0.3", 1, "whole number of steps"),
        ("[grid]\nstart = 0\nstop = 1\nstep = 0", 4, "above 0"),
        ("[grid]\nstart = 0", 1, "start, stop and step"),
        ('[grid]\npoints = [1, "a"]', 1, "numbers and points that are text"),
        ("\ntitle = 1,5", 2, "not valid TOML"),
    ],
)
def test_mistakes_are_named_with_their_line(text, line, cause):
    with pytest.raises(InputError) as raised:
        read(text)
    assert str(raised.value).startswith(f"p.toml, line {line}: ")
    assert cause in str(raised.value)
