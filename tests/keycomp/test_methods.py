"""The consensus methods from the command line, a protocol, and for separate measurands."""

import json

import pytest

import keycomp
from keycomp.cli import main
from tests.analysis.consensus_cases import ALL
from tests.published import DATA

K25 = str(DATA / "ccqm-k25.csv")


@pytest.mark.parametrize(
    ("flags", "toml"),
    [
        ("linear-pool --pool-weights NRC=3", "pool_weights = {NRC = 3}"),
        ("hierarchical-gauss --tau-prior-scale 0.1", "tau_prior_scale = 0.1"),
        ("hierarchical-laplace --sigma-prior-scale 9", "sigma_prior_scale = 9"),
        ("mean --u-reference scatter", "u_reference = 'scatter'"),
        ("weighted-median --draws 1000", "draws = 1000"),
    ],
)
def test_each_option_acts_alike_as_a_flag_and_in_a_protocol(flags, toml, tmp_path, capsys):
    method, path = flags.split()[0], tmp_path / "protocol.toml"
    main(["analyse", K25, "--json", "--recommend", "--method", *flags.split()])
    printed = json.loads(capsys.readouterr().out)
    path.write_text(f"[analysis]\nmethod = '{method}'\n{toml}")
    assert printed["reference"] == keycomp.analyse(K25, protocol=path).to_dict()["reference"]
    assert printed["reference"]["high"] != [keycomp.analyse(K25, method=method).reference.high]
    assert printed["recommendation"]["method"] == ["hierarchical-gauss"]


@pytest.mark.slow
def test_each_measurand_has_the_numbers_of_its_own_method():
    x, u = [0, 1.5, -1, 0.25, 6], [1, 2, 0.5, 1, 1.5]
    tables = {f"m{j}": {"method": method} for j, method in enumerate(ALL)}
    whole = keycomp.analyse(
        value=[[one] * len(ALL) for one in x],
        u=[[one] * len(ALL) for one in u],
        points=list(tables),
        protocol={"measurands": tables},
        trials=0,
    )
    for j, method in enumerate(ALL):
        alone = keycomp.analyse(value=x, u=u, method=method, trials=0)
        for key in ("value", "u", "low", "high", "tau"):
            assert getattr(whole.reference, key)[j] == getattr(alone.reference, key), method
        together, own = whole.participants["P5"], alone.participants["P5"]
        assert (together.u_d[j], together.verdicts[j]) == (own.u_d, own.verdict), method
        assert together.d_high[j] == pytest.approx(own.d_high, nan_ok=True), method
