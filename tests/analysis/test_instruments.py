"""The instrument models: against their papers' figures, vector geometry, and beam theory."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import constants
from scipy.spatial.transform import Rotation
from scipy.stats import maxwell

from analysis.errors import AnalysisError
from analysis.instruments import photometry
from analysis.instruments.ball_bar import BallBar, Tube, initialisation_error, sag, unsensed
from analysis.instruments.measured_points import MeasuredPoint, error_sizes
from analysis.instruments.retroreflection import from_goniometer
from analysis.instruments.trilateration import independent_position, trilaterate
from analysis.instruments.work_volume import Session
from tests.published import rows

BASE = np.full(3, 564.0)
SOCKETS = np.array([[0, 0, 0], [564, 0, 0], [282, 282 * 3**0.5, 0]])
CANNING_TABLE_2 = [
    (281.9, 162.8, 0),
    (520.7, 162.8, 330.2),
    (281.9, 469.9, 330.2),
    (469.9, 162.8, 406.4),
    (281.9, 406.4, 406.4),
    (393.7, 162.8, 482.6),
    (281.9, 317.5, 482.6),
    (281.9, 162.8, 558.8),
]
FLAWLESS = replace(
    BallBar(),
    **{
        name: 0.0
        for name in vars(BallBar())
        if name.startswith(("u_", "bearing", "density", "base"))
    },
)


def apart(one, other):
    return abs((one - other + 180) % 360 - 180)


@pytest.mark.parametrize(
    ("beta1", "beta2"), list(itertools.product([-70, -5, 30, 88.76], [-40, 15]))
)
def test_angles_are_the_reports_equations_with_the_misprint_mended(beta1, beta2):
    found = from_goniometer(alpha=1.05, beta1=beta1, beta2=beta2, epsilon=20)
    alpha, b1, b2 = np.radians([1.05, beta1, beta2])
    a = np.arcsin(np.cos(b1 - alpha) * np.cos(b2))
    cosine = np.sin(b2) ** 2 * np.cos(b1) * np.cos(b1 - alpha) + np.sin(b1) * np.sin(b1 - alpha)
    cosine /= np.cos(a) * np.sqrt(1 - (np.cos(b1) * np.cos(b2)) ** 2)
    b = 180 + np.sign(b2) * np.degrees(np.arccos(cosine))
    omega = 20 + np.degrees(np.arctan(np.sin(b2) / np.tan(b1))) + 90 * (1 - np.sign(b1))
    assert (
        max(apart(found.b, b), apart(found.omega_s, omega), apart(found.d, omega + b - 180)) < 1e-8
    )
    # The sample's axis, turned as the goniometer turns it; the light comes along z.
    x, y, z = Rotation.from_euler("YX", [b1, -b2]).apply([0, 0, 1])
    assert (found.beta, found.e) == pytest.approx(np.degrees([np.arccos(z), np.arcsin(z)]))
    assert found.gamma == pytest.approx(np.degrees(np.arctan2(y, x)))
    assert found.a == pytest.approx(np.degrees(np.arcsin(x * np.sin(alpha) + z * np.cos(alpha))))


def test_the_special_cases_of_the_angles():
    def found(beta1, beta2):
        one = from_goniometer(alpha=0.2, beta1=beta1, beta2=beta2, epsilon=10)
        return pytest.approx((one.gamma, one.omega_s))

    assert found(0, 30) == (90, 100)  # (19) and (17)
    assert found(0, -30) == (-90, -80)
    assert found(0, 0) == (-10, 0)  # (20)
    assert found(30, 15).expected[0] == pytest.approx(28.18679, abs=5e-6)  # table 13


def test_spectral_mismatch():
    nm = np.arange(380.0, 781)
    v, a = photometry.luminous_efficiency(nm), photometry.illuminant_a(nm)
    assert a[[70, 320]] == pytest.approx([33.0859, 198.261], rel=1e-5)  # CIE 015, at 450 and 700 nm
    tilted, line = v * (1 + (nm - 555) / 1000), np.where(nm == 633, 1.0, 0)

    def factor(reflected, responsivity):
        spectra = (photometry.Spectrum(nm, values) for values in (reflected, responsivity))
        return photometry.spectral_mismatch(*spectra).factor

    assert (factor(3 * a, tilted), factor(line, 7 * v)) == pytest.approx((1, 1))
    centroid = np.trapezoid(a * v * nm) / np.trapezoid(a * v)
    assert factor(line, tilted) == pytest.approx((1 + (centroid - 555) / 1000) / 1.078)


def test_flux_and_detection_limit_are_the_reports():
    sphere = photometry.sphere_luminance(
        flux_lm=13_500, diameter_m=0.05, entrance_m=0.01, exit_m=0.01, reflectance=0.95
    )
    assert sphere == pytest.approx(7.5330e6, abs=50)  # (B-5)
    optics = {"spot_m": 0.833e-3, "solid_angle_sr": 1.77, "lenses": 2, "transmittance": 0.92}
    assert photometry.projected_flux(1.27898e7, **optics) == pytest.approx(10.45, abs=0.01)
    # The candela of 1948 was 1/60 of a square centimetre of a blackbody at freezing platinum.
    assert photometry.blackbody_luminance(2042) == pytest.approx(6e5, rel=0.01)
    # The package colour-science 0.4.7, with V(λ) in steps of 1 nm.
    assert photometry.blackbody_luminance(2856) == pytest.approx(1.97497e7, rel=1e-4)
    limit = photometry.detection_limit(
        flux_lm=100, beam_m=0.4, noise_a=1e-15, signal_to_noise=1000, responsivity_a_per_lx=70e-9,
        distance_m=30, length_m=0.2, width_m=0.2,
    )  # fmt: skip
    assert (int(limit.sample_lx), round(limit.intensity_cd, 3)) == (795, 0.013)
    # The report's 0.41 follows from that rounded intensity.
    assert round(1000 * limit.per_area * 0.013 / limit.intensity_cd, 2) == 0.41


def cie_v():
    return np.array([list(map(float, row.values())) for row in rows("cie-v-lambda-1nm")]).T


@pytest.mark.parametrize("step", [1, 5, 10])
@pytest.mark.parametrize("line", [432, 555, 632, 683])
def test_an_ideal_photometer_needs_no_correction(step, line):
    nm, v = cie_v()
    ideal = photometry.Spectrum(nm[::step], 3 * v[::step])
    found = photometry.spectral_mismatch(photometry.Spectrum(nm, 1.0 * (nm == line)), ideal)
    assert (found.factor, found.f1_prime) == pytest.approx((1, 0), abs=1e-12)


@pytest.mark.parametrize("shape", ["tilted", "flat"])
def test_a_reflectance_is_lit_by_illuminant_a_and_the_step_hardly_matters(shape):
    nm, v = cie_v()
    a, red = photometry.illuminant_a(nm), 1 / (1 + np.exp((600 - nm) / 10))
    s = v * (1 + (nm - 555) / 1000) if shape == "tilted" else np.ones(len(nm))
    a_s, t_v, a_v, t_s = map(np.trapezoid, (a * s, a * red * v, a * v, a * red * s))
    for step, tolerance in ((1, 1e-12), (5, 2e-4)):
        spectra = photometry.Spectrum(nm, red), photometry.Spectrum(nm[::step], s[::step])
        found = photometry.spectral_mismatch(*spectra, is_reflectance=True)
        assert found.factor == pytest.approx(a_s * t_v / (a_v * t_s), rel=tolerance)


@pytest.mark.parametrize(
    ("beam", "length", "width", "entrance"),
    [(0.1, 0.2, 0.2, 0), (0.25, 0.2, 0.2, 0), (0.15, 1.2, 0.1, 0), (0.15, 1.2, 0.1, 88.76)],
)
def test_only_the_lit_part_of_a_sample_returns_light(beam, length, width, entrance):
    found = photometry.detection_limit(
        flux_lm=100, beam_m=beam, noise_a=1e-15, signal_to_noise=1000, responsivity_a_per_lx=70e-9,
        distance_m=30, length_m=length, width_m=width, entrance_degrees=entrance,
    )  # fmt: skip
    # The sample in thin strips across its length.
    along, cosine = (np.arange(10**5) + 0.5) / 10**5 * length / 2, np.cos(np.radians(entrance))
    lit = np.minimum(2 * np.sqrt(np.maximum(beam**2 / 4 - (along * cosine) ** 2, 0)), width)
    ratio = found.intensity_cd / found.sample_lx
    assert found.per_area == pytest.approx(ratio / (lit.mean() * length), rel=1e-4)
    assert found.per_length == pytest.approx(ratio / ((lit > 0).mean() * length), rel=1e-4)
    assert found.sample_lm == pytest.approx(found.sample_lx * lit.mean() * length * cosine, 1e-4)


def edges(point):
    return np.r_[np.linalg.norm(point - SOCKETS, axis=1), BASE]


@pytest.mark.parametrize("point", CANNING_TABLE_2)
def test_trilateration_recovers_the_papers_points(point):
    found = independent_position(edges(point), np.full(6, 0.001), trials=100_000)
    assert found.point == pytest.approx(point, abs=1e-9)
    assert found.is_singular == (point[2] == 0)
    regular = slice(0, 3 if point[2] else 2)
    assert found.u_simulated[regular] == pytest.approx(found.u_linear[regular], rel=0.01)


def test_trilateration_on_a_scalene_base():
    a, b, c, point = np.array([[0, 0, 0], [5, 0, 0], [-1, 3, 0], [2, -1, 4]])
    pairs = [point - a, point - b, point - c, b - a, c - b, a - c]
    assert trilaterate(np.linalg.norm(pairs, axis=1)) == pytest.approx(point)


@pytest.mark.parametrize(
    ("lengths", "words"),
    [([300, 300, 300, 564, 564, 564], "no tetrahedron"), ([9, 9, 9, 1, 2, 3], "no triangle")],
)
def test_impossible_lengths_are_refused(lengths, words):
    with pytest.raises(AnalysisError, match=words):
        trilaterate(np.array(lengths, float), np.eye(6) * 1e-6)


def test_the_sag_of_a_uniform_bar_is_the_textbook_beams():
    tube = Tube(outer_diameter=0.02, inner_diameter=0.016)
    bar, spans = replace(BallBar(), tubes=(tube,) * 3), np.array([[0.3], [0.1], [0.2]])
    (bend, rise), *others = sag(bar, tuple(spans))
    unit = tube.area * bar.density * constants.g / (bar.modulus * tube.second_moment)
    end_slope = unit * 0.6**3 / 24
    assert (bend, bend + sum(one for one, _ in others)) == pytest.approx((end_slope, 2 * end_slope))
    assert 0.3 * end_slope - rise == pytest.approx(5 * unit * 0.6**4 / 384)


def test_each_mechanical_error_by_itself_is_its_closed_form():
    random, straight = np.random.default_rng(0), np.zeros((2, 200_000))
    assert unsensed(FLAWLESS, 0.76, 0, straight[:, :9], random) == pytest.approx(0, abs=1e-15)
    aside = unsensed(FLAWLESS, 0.76, 0, np.array([[1e-3], [0]]), random)
    assert aside == pytest.approx((1e-3 * 0.46) ** 2 / (2 * 0.76), rel=1e-5)
    # At full length Lb = 0.23 and Lc = 0.28. The second bearing turns on top of the first.
    loose = replace(FLAWLESS, bearing_play=1e-3)
    rise, shortening = 1e-3 * (0.23 + 2 * 0.28), 19.6e-3 * 1e-6
    assert unsensed(loose, 0.76, 0, straight[:, :9], random) == pytest.approx(
        rise**2 / 1.52 - shortening, rel=1e-4
    )
    assert unsensed(loose, 0.76, np.pi / 2, straight[:, :9], random) == pytest.approx(0, abs=1e-15)
    tilting = replace(FLAWLESS, u_inner_rotation=1e-4, u_middle_straightness=2e-5)
    expected = ((1e-4 * 0.28) ** 2 + 2e-5**2) / 0.76
    assert unsensed(tilting, 0.76, 0, straight, random).mean() == pytest.approx(expected, rel=0.01)
    # (6) to second order: dy² (1/2 − 1/4) / L.
    offset = initialisation_error(replace(FLAWLESS, u_socket_offset=1e-3), straight, random)
    assert offset.mean() == pytest.approx(1e-6 / 4 / 0.32, rel=0.015)


@pytest.mark.parametrize("shared", [False, True])
def test_the_bases_warming_and_the_reading_noise_reach_the_edges(shared):
    bar = replace(FLAWLESS, base_expansion=12e-6, base_temperature_range=1.0, u_interferometer=1e-6)
    spread = np.cov(Session(bar, BASE / 1000, trials=100_000, shared=shared).base_errors) * 1e12
    warming = (12 * 0.564) ** 2 / 3
    assert spread[0, :2] == pytest.approx([warming + 2, shared * (warming + 1)], abs=0.25)


def test_the_whole_model_agrees_with_its_linear_form_but_for_the_singularity():
    session = Session(BallBar(), BASE / 1000, trials=20_000)
    low, *high = (session.at(np.array(point) / 1000) for point in CANNING_TABLE_2)
    for found in high:
        assert found.u_simulated == pytest.approx(found.u_linear, rel=0.001)
    assert (low.is_singular, 0.3 < low.share_without_solution < 0.7) == (True, True)
    assert session.at(np.array([0.28, 0.16, 0.9])) is None


@pytest.mark.slow
def test_standard_errors_are_the_scatter_between_seeds():
    point = np.array([0.282, 0.122, 0.069])
    found = [Session(BallBar(), BASE / 1000, trials=300, seed=n).at(point) for n in range(72)]
    for key in ("mean_error", "u_simulated"):
        scatter = np.std([getattr(one, key) for one in found], axis=0, ddof=1)
        stated = np.mean([getattr(one, f"se_{key}") for one in found], axis=0)
        assert scatter / stated == pytest.approx(1, abs=0.25)  # three standard errors


def test_taking_out_the_noise_leaves_the_mean_error():
    # The paper's plain mean. It is steady enough only with little warming.
    bar, point = replace(BallBar(), base_temperature_range=0.05), np.array([0.282, 0.122, 0.069])
    session = Session(bar, BASE / 1000, trials=40_000)
    errors, found = session.position_errors(point), session.at(point)
    assert (abs(found.mean_error - errors.mean(axis=1)) < 3 * errors.std(axis=1) / 200).all()
    assert (found.se_mean_error < errors.std(axis=1) / 200 / 2).all()


@pytest.mark.parametrize("seed", range(4))
def test_the_mean_error_at_the_default_trials_is_no_noise(seed):
    session = Session(BallBar(), BASE / 1000, trials=2000, seed=seed)
    x, y = np.linspace(0, 0.564, 13), np.linspace(0, 0.4884, 13)
    plane = filter(None, session.map([np.array([a, b, 0.0687]) for a in x for b in y]))
    # An independent calculation gave 0.18 µm for the lowest plane of the map.
    largest = max(np.linalg.norm(one.mean_error) for one in plane)
    assert largest == pytest.approx(0.18e-6, abs=0.03e-6)


def test_the_bases_warming_alone_exceeds_the_papers_largest_uncertainty():
    warming = replace(FLAWLESS, base_expansion=12e-6, base_temperature_range=1.0)
    found = Session(warming, BASE / 1000, trials=20_000).at(np.array([0.282, 0.16281, 0.069]))
    # Above the middle z² = L² − R², and the circumradius R grows by the mean of three strains.
    assert found.u_simulated[2] == pytest.approx(0.564**2 / 3 / 0.069 * 12e-6 / 3, rel=0.02)
    assert found.u_simulated[2] > 3.8e-6


def test_measured_points_against_a_known_distribution():
    session, point = Session(FLAWLESS, BASE / 1000, trials=2000), np.array([0.28, 0.16, 0.4])
    differences = np.array([[1, 2.5, 5], [1, 3.5, 5], [-2, 3, 5]]) * 1e-6
    one = MeasuredPoint(simulated=session.at(point), differences=differences, u_reference=1.2e-6)
    assert (one.overlaps.tolist(), one.within.sum()) == ([True, True, False], 3)
    measured, simulated = error_sizes(session, [one] * 5)
    assert measured[0] == pytest.approx(np.sqrt(32.25) * 1e-6)
    assert maxwell.cdf(simulated, scale=1.2e-6) == pytest.approx(np.linspace(0, 1, 200), abs=0.02)


def test_a_misaligned_laser_shows_too_little_and_is_predicted_to():
    session = Session(replace(FLAWLESS, u_cosine=3e-3), BASE / 1000, trials=2000)
    top = session.at(np.array([0.282, 0.163, 0.68]))
    assert MeasuredPoint(simulated=top, differences=np.zeros((1, 3))).predicted[2] < -1e-7
