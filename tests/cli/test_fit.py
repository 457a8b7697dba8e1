import json
import math

import pytest

from altcore.cli.main import main
from altcore.pilot.examples import EXAMPLES

TANTALUM = ["--stress", "celsius", "--stress", "Volts", "--design-stress", 85, "--design-stress", 35]


@pytest.fixture
def fit(capsys):
    def run(*arguments, status=0):
        assert main(["fit", *map(str, arguments), "--json"]) == status
        out, err = capsys.readouterr()
        return err if status else json.loads(out, parse_constant=pytest.fail)

    return run


def test_two_stresses_with_and_without_their_interaction(fit, data_folder):
    arguments = [data_folder / "tantalum.txt", *TANTALUM, "--relation", "arrhenius,power", "--distribution", "weibull"]
    result = fit(*arguments, "--quantile", 0.01)
    crossed, plain = result["models"]
    assert (plain["relations"], plain["interactions"]) == (["arrhenius", "power"], [])
    assert (crossed["interactions"], result["unused_columns"]) == ([["celsius", "Volts"]], [])
    life = plain["design_life"]
    assert (life["estimate"], life["lower"], life["upper"]) == pytest.approx((378_546, 58_729, 2_439_969), rel=1e-4)
    for method in ("lr", "calibrated"):
        assert life[f"{method}_lower"] < life["estimate"] < life[f"{method}_upper"]
    assert [one["aic"] for one in fit(*arguments, "--no-interactions")["models"]] == [plain["aic"]]
    assert [one["aic"] for one in fit(*arguments, "--interaction", "Volts", "celsius")["models"]] == [crossed["aic"]]
    assert "once for each stress" in fit(data_folder / "tantalum.txt", *TANTALUM[:-2], status=2)


def test_cautions_have_a_kind(fit, tmp_path):
    (tmp_path / "motors.csv").write_bytes(EXAMPLES["motors"].data())
    assert "models_disagree" in [
        one["kind"] for one in fit(tmp_path / "motors.csv", "--design-stress", 130)["cautions"]
    ]


def test_the_calculator_the_separate_fits_and_the_suggestion(fit, tmp_path):
    (motors := tmp_path / "motors.csv").write_bytes(EXAMPLES["motors"].data())
    flags = ["--mission-time", 42_086, "--test-stress", 190, "--separate-fits"]
    result = fit(motors, "--design-stress", 130, *flags)
    one = result["models"][result["suggested"]]
    assert (result["models"][0]["relation"], one["relation"], one["suggested"]) == ("quadratic", "arrhenius", True)
    assert one["calculator"]["reliability"]["estimate"] == pytest.approx(0.5, abs=1e-4)
    factor = math.exp(one["coefficients"][1] * 11604.518 * (1 / 403.15 - 1 / 463.15))
    assert one["calculator"]["acceleration"]["estimate"] == pytest.approx(factor)
    assert [level["scale"] is None for level in one["separate_fits"]] == [True, False, False, False]
    assert "add --design-stress" in fit(motors, *flags, status=2)


def test_an_open_bound_is_null(fit, tmp_path):
    # One read at each level and one more at the top: too little to rule out that life hardly grows with time.
    rows = ["kV,Lower,Upper,Count", "1,0,100,1", "1,100,,9", "2,0,100,3", "2,100,,7", "2,0,300,4", "2,300,,6"]
    (tmp_path / "thin.csv").write_text("\n".join(rows))
    arguments = [tmp_path / "thin.csv", "--design-stress", 0.5, "--relation", "linear", "--distribution", "weibull"]
    life = fit(*arguments)["models"][0]["design_life"]
    assert (life["lr_lower"] < life["estimate"], life["lr_upper"]) == (True, None)
