import numpy as np
import pytest

from altcore.life.model import ModelForm
from altcore.pilot.cautions import cautions
from altcore.pilot.fitting import fit
from tests.pilot.pilots import censored, published, weibull

# The breakdown of PET film, from Hirose (1993), as in R's boot::hirose. Three units at 5 V outlasted the test.
FILM = {
    5: [7131, 8482, 8559, 8762, 9026, 9034, 9104, np.inf, np.inf, np.inf],
    7: [50.25, 87.75, 87.76, 87.77, 92.9, 92.91, 95.96, 108.3, 108.3, 117.9, 123.9, 124.3, 129.7, 135.6, 135.6],
    10: [15.17, 19.87, 20.18, 21.5, 21.88, 22.23, 23.02, 23.9, 28.17, 29.7],
    15: [2.4, 2.42, 3.17, 3.75, 4.65, 4.95, 6.23, 6.68, 7.3],
}
HIROSE = censored([v for v, lives in FILM.items() for _ in lives], np.concatenate([*FILM.values()]), 9104.25, unit="V")


def said(pilot, design, distribution="weibull", relation="linear"):
    fits = fit(pilot)
    chosen = fits.find(ModelForm(distribution=distribution, relation=relation)).model
    return {one.kind: one.text for one in cautions(pilot, fits, chosen, design, 0.5)}


def test_the_film_fails_both_tests_and_the_odd_level_is_named():
    best = fit(HIROSE).models[0].model
    found = said(HIROSE, 4, best.distribution, best.relation)
    assert "chi-square 90 on 1 degree of freedom" in found["lack_of_fit"]
    assert "Without the level at 5 V" in found["lack_of_fit"]
    assert "no failures are nearer to use" in found["lack_of_fit"]
    assert "unequal_shapes" in found


def test_the_top_level_of_mylar_is_named(data_folder):
    text = said(published(data_folder, "mylar.txt"), 50, "lognormal", "power")["lack_of_fit"]
    assert "Without the level at 361.4" in text
    assert "leave it out" in text


@pytest.mark.parametrize("odd", range(5))
def test_the_level_that_was_moved_or_spread_is_the_one_named(odd):
    levels, strays = np.arange(1, 6), np.arange(5) == odd
    moved = weibull(levels, 10 - levels - 1.5 * strays, sigma=0.3, units=30, seed=3)
    spread = weibull(levels, 10 - levels, sigma=0.3 + 0.7 * strays, units=30, seed=3)
    assert f"Without the level at {odd + 1}," in said(moved, 0)["lack_of_fit"]
    assert f"Without the level at {odd + 1}," in said(spread, 0)["unequal_shapes"]


def test_a_median_far_beyond_the_failures_is_doubted():
    pilot = weibull([1, 2, 3], [9, 8.5, 8], units=400, end=1000)
    assert "At no level tested so far have more than 1" in said(pilot, 0.5)["beyond_data"]
    assert "beyond_data" not in said(weibull([1, 2, 3], [9, 8, 7], units=40, end=1000), 0.5)


def test_a_relation_that_passes_is_offered():
    levels = np.array([1, 2, 4, 8])
    pilot = weibull(levels, 10 - 3 * np.log(levels), sigma=0.3, units=30)
    assert "Weibull power model passes" in said(pilot, 0.5)["lack_of_fit"]
