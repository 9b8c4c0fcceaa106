import math

import numba
import numpy as np
import pytest
from scipy import stats

from trialwise import TrialWarning, medians
from trialwise.medians import Outcomes
from trialwise.medians._resample import Resampler


@pytest.mark.parametrize("seed", range(12))
def test_the_kernel_agrees_with_compare_on_each_resample(seed):
    rng, integer = np.random.default_rng(seed), seed % 2 == 0
    seen = (1, 0.8, 0.55)[seed % 3]
    resampler = Resampler(
        *(
            Outcomes.from_sample(rng.integers(0, top, n), rng.random(n) < seen, integer=integer)
            for n, top in ((8, 7), (12, 14))[:: 1 if seed < 6 else -1]
        )
    )
    drawn = tuple(rng.integers(n, size=(12, n)) for n in resampler.sizes)
    for row, ours in enumerate(resampler.measure(drawn)):
        resamples = [
            Outcomes.from_sample(
                values[codes[at[row]] // 2], codes[at[row]] % 2 == 0, integer=integer
            )
            for (values, _, codes), at in zip(resampler.arms, drawn, strict=True)
        ]
        central = medians.aperture(*resamples)
        expected = (
            central.difference,
            central.area,
            central.a1,
            central.a2,
            medians.effect_bounds(*resamples),
        )
        np.testing.assert_allclose(ours, [tuple(ends) for ends in expected], atol=1e-9)


@pytest.mark.filterwarnings("ignore:Percentile limits")
def test_widened_limits_cover_the_bounds_where_percentiles_fail():
    # Two uniform distributions on 0 to 1 bound the median effect by -1/2 and 1/2.
    rng, covered = np.random.default_rng(0), {"widened": 0, "percentile": 0}
    for y0, y1 in rng.random((200, 2, 80)):
        for method in covered:
            low, high = medians.bootstrap(
                y0, y1, replications=300, method=method, rng=rng
            ).outer_interval
            covered[method] += low <= -0.5 and high >= 0.5
    assert covered["widened"] >= stats.binom.ppf(0.001, 200, 0.95)
    assert covered["percentile"] < 100


@pytest.mark.filterwarnings("ignore:More than half of an arm")
def test_the_interval_for_a_median_is_its_exact_bootstrap_interval():
    # A resample's median is at most the kth value when 21 or more of its 41 draws are.
    reached = stats.binom.sf(20, 41, np.arange(1, 42) / 41)
    exact = [np.argmax(reached >= level) + 1 for level in (0.025, 0.975)]
    ours = medians.bootstrap(
        [0] * 10, range(1, 42), replications=40_000, rng=0
    ).difference_in_medians
    assert [ours.value, ours.low, ours.high] == [21, *exact]


def test_a_seed_gives_one_answer_on_any_number_of_threads():
    y0, y1 = np.random.default_rng(0).exponential(size=(2, 400))
    threads = numba.get_num_threads()
    many = medians.bootstrap(y0, y1, rng=5)
    numba.set_num_threads(1)
    try:
        assert medians.bootstrap(y0, y1, rng=5).to_frame().equals(many.to_frame())
    finally:
        numba.set_num_threads(threads)
    assert (
        many.outer_interval[0]
        < many.lower_bound.value
        < many.upper_bound.value
        < many.outer_interval[1]
    )
    assert (many.to_frame().low_mcse.drop("Lower bound") > 0).all()
    assert many.outer_interval == tuple(medians.effect_bounds(y0, y1).interval)


@pytest.mark.filterwarnings("ignore:More than half of an arm")
def test_resamples_with_no_median_widen_the_interval_and_are_counted():
    treated = Outcomes.from_sample(range(1, 22)).censored_at(12)
    result = medians.bootstrap([0] * 10, treated, replications=20_000, rng=0)
    assert result.undetermined == pytest.approx(stats.binom.cdf(10, 21, 12 / 21), abs=0.01)
    assert result.difference_in_medians.high == result.outer_interval[1] == math.inf
    assert "not reached" in repr(result)
    assert "nan" not in repr(result)


@pytest.mark.parametrize(
    ("control", "options", "message"),
    [
        ([1, 2, 3], {}, "fewer than 10"),
        (range(20), {"method": "percentile"}, "far too rarely"),
        ([0] * 11 + [*range(9)], {}, "same outcome"),
    ],
)
def test_what_resampling_cannot_do_is_warned_about(control, options, message):
    with pytest.warns(TrialWarning, match=message):
        assert message in medians.bootstrap(control, range(20), rng=0, **options).notes[0]
