"""The sharp bounds against permutations, linear programmes and closed forms."""

import itertools
import math

import numpy as np
import pytest
from scipy import stats

from medians_brute_force import (
    completions,
    every_pairing,
    lower_quantile,
    permutation_bounds,
    transport_quantile,
    transport_range,
)
from trialwise import InputError, medians
from trialwise.medians import Outcomes

INF = math.inf
SHARES = (0.1, 0.25, 0.5, 0.6, 0.75)
FAR = 1000


def near(expected, tolerance=1e-9):
    return pytest.approx(tuple(expected), abs=tolerance)


def censored(y, time, integer=False):
    return Outcomes.from_sample(np.minimum(y, time), np.array(y) <= time, integer=integer)


def far_is_infinite(ends):
    return tuple(math.copysign(INF, end) if abs(end) > FAR / 2 else end for end in ends)


def test_every_small_pair_of_samples_matches_its_permutations():
    for n in (1, 2, 3, 4):
        samples = list(itertools.combinations_with_replacement((0, 1, 3, 7), n))
        arms = {y: Outcomes.from_sample(y) for y in samples}
        for y0, y1 in itertools.product(samples, repeat=2):
            assert tuple(medians.effect_bounds(arms[y0], arms[y1])) == permutation_bounds(y0, y1)


@pytest.mark.parametrize("seed", range(12))
def test_any_quantile_and_chance_matches_permutations(seed):
    rng = np.random.default_rng(seed)
    y0, y1 = rng.integers(-3, 6, (2, 5 + seed % 2)) if seed % 3 else rng.normal(size=(2, 6))
    for share in SHARES:
        assert tuple(medians.effect_bounds(y0, y1, share)) == permutation_bounds(y0, y1, share)
    effects, chances = every_pairing(y0, y1), medians.chances(y0, y1)
    for ours, kind in zip(
        (chances.better, chances.same, chances.worse), (np.less, np.equal, np.greater), strict=True
    ):
        shares = kind(effects, 0).mean(axis=1)
        assert tuple(ours) == near((shares.min(), shares.max()))


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.filterwarnings("ignore:The verdict")
def test_unequal_tied_samples_match_the_transport_programme(seed):
    rng = np.random.default_rng(seed)
    y0, y1 = (rng.integers(0, 3 + seed // 2, rng.integers(2, 10)) for _ in range(2))
    effects, share = y1 - y0[:, None], SHARES[seed % 5]
    assert tuple(medians.effect_bounds(y0, y1, share)) == transport_quantile(effects, share)
    assert tuple(medians.chances(y0, y1).same) == near(transport_range(effects == 0))
    band = medians.effect_distribution(y0, y1, [-1, 0, 0.5, 2])
    for effect, low, high in zip(band.effects, band.low, band.high, strict=True):
        assert (low, high) == near(transport_range(effects <= effect))
    higher = medians.effectiveness(y0, y1, threshold=1, proportion=0.5, better="higher")
    assert tuple(higher.share) == near(transport_range(effects >= 1))


@pytest.mark.parametrize("seed", range(20))
def test_a_pairing_keeps_both_arms_and_attains_its_bound(seed):
    rng = np.random.default_rng(seed)
    n0, n1 = (6, 6) if seed % 2 else rng.integers(1, 14, 2)
    y0, y1, share = rng.integers(0, 20, n0), rng.integers(0, 20, n1), SHARES[seed % 5]
    bounds = medians.effect_bounds(y0, y1, share)
    for end, bound in zip(("low", "high"), bounds, strict=True):
        pairs = bounds.pairing(end)
        assert pairs.effect[pairs.share.cumsum() >= share - 1e-12].iloc[0] == bound
        assert n0 != n1 or len(pairs) == n0
        for arm, y in (("control", y0), ("treated", y1)):
            values, counts = np.unique(y, return_counts=True)
            margin = pairs.groupby(arm).share.sum()
            assert tuple(margin.index) == tuple(values)
            assert tuple(margin) == near(counts / len(y))


@pytest.mark.parametrize("integer", [True, False])
@pytest.mark.parametrize("seed", range(15))
def test_censored_bounds_are_the_extremes_of_all_completions(seed, integer):
    rng = np.random.default_rng(seed)
    (y0, y1), (end0, end1) = rng.integers(0, 7, (2, 3 + seed % 2)), rng.integers(2, 6, 2)
    step = 1 if integer else 1e-6
    later = sorted({end0 + step, end1 + step, *range(3, 7), FAR, 2 * FAR})
    effects = np.vstack(
        [
            every_pairing(full0, full1)
            for full0 in completions(y0, end0, [y for y in later if y > end0])
            for full1 in completions(y1, end1, [y for y in later if y > end1])
        ]
    )
    arms = censored(y0, end0, integer), censored(y1, end1, integer)
    for monotone, allowed in (
        (None, np.full(len(effects), True)),
        ("never lower", (effects >= 0).all(axis=1)),
        ("never higher", (effects <= 0).all(axis=1)),
    ):
        if not allowed.any():
            with pytest.raises(InputError, match="contradict"):
                medians.compare(*arms, monotone=monotone)
            continue
        rows, result = effects[allowed], medians.compare(*arms, monotone=monotone)
        middle = np.sort(rows, axis=1)[:, (len(y0) - 1) // 2]
        assert tuple(result.bounds) == near(far_is_infinite((middle.min(), middle.max())), 1e-5)
        chances = result.chances
        for ours, counted in (
            (chances.better, rows < 0),
            (chances.same, rows == 0),
            (chances.worse, rows > 0),
        ):
            assert tuple(ours) == near((counted.mean(axis=1).min(), counted.mean(axis=1).max()))


@pytest.mark.parametrize(
    ("y0", "y1", "difference", "bounds"),
    [
        ([1, 5, 20], [2, 4, 20], (-1, -1), (-3, 3)),
        ([1, 15, 20], [2, 4, 20], (-INF, -6), (-INF, 3)),
        ([1, 5, 20], [2, 14, 20], (5, INF), (-3, INF)),
        ([1, 15, 20], [2, 14, 20], (-INF, INF), (-INF, INF)),
        # Exactly half of the controls are seen: their median is known, but no lower bound is.
        ([1, 20], [2, 4], (1, 1), (-INF, -6)),
    ],
)
def test_the_three_cases_of_censoring(y0, y1, difference, bounds):
    result = medians.compare(censored(y0, 10), censored(y1, 10))
    assert (tuple(result.difference_bounds), tuple(result.bounds)) == (difference, bounds)
    assert math.isnan(result.difference_in_medians) == (difference[0] != difference[1])


@pytest.mark.parametrize("seed", range(8))
def test_more_follow_up_never_widens_the_bounds(seed):
    rng = np.random.default_rng(seed)
    data = [(rng.integers(1, 30, n), rng.random(n) < (0.8 if seed % 2 else 1)) for n in (23, 40)]
    full = [Outcomes.from_sample(y, seen, integer=seed < 4) for y, seen in data]
    before = [(-INF, INF)] * 4
    for time in range(0, 32, 3):
        result = medians.compare(*(arm.censored_at(time) for arm in full))
        now = [tuple(b) for b in (result.bounds, result.difference_bounds)]
        now += [tuple(result.chances.better), tuple(result.chances.same)]
        for (low, high), (old_low, old_high) in zip(now, before, strict=True):
            assert old_low - 1e-12 <= low <= high <= old_high + 1e-12
        before = now
        afresh = (
            Outcomes.from_sample(np.minimum(y, time), seen & (y <= time), integer=seed < 4)
            for y, seen in data
        )
        np.testing.assert_allclose(
            result.to_frame(), medians.compare(*afresh).to_frame(), atol=1e-12
        )


@pytest.mark.parametrize("seed", range(12))
def test_monotone_response_matches_the_constrained_transport_programme(seed):
    rng = np.random.default_rng(seed)
    y0 = rng.integers(0, 9, 4)
    y1 = np.repeat(y0, 1 + seed % 2) + rng.integers(0, 5, 4 * (1 + seed % 2))
    for control, treated, sign, monotone in (
        (y0, y1, 1, "never lower"),
        (y1, y0, -1, "never higher"),
    ):
        effects, share = treated - control[:, None], SHARES[seed % 5]
        allowed = sign * effects >= 0
        ours = medians.effect_bounds(control, treated, share, monotone=monotone)
        assert tuple(ours) == transport_quantile(effects, share, allowed)
        band = medians.effect_distribution(control, treated, 2 * sign, monotone=monotone)
        assert (band.low[0], band.high[0]) == near(transport_range(effects <= 2 * sign, allowed))


def test_monotone_response_says_more_than_clipping_at_zero():
    y0, y1 = [0, 10, 20], [1, 11, 21]
    assert tuple(medians.effect_bounds(y0, y1)) == (-9, 11)
    assert tuple(medians.effect_bounds(y0, y1, monotone="never lower")) == (1, 1)


def test_monotone_response_with_distributions_is_the_limit_of_fine_samples():
    shapes, ranks = (stats.uniform(0, 1), stats.uniform(0.1, 1)), (np.arange(3001) + 0.5) / 3001
    smooth = medians.effect_bounds(*map(Outcomes.from_distribution, shapes), monotone="never lower")
    fine = medians.effect_bounds(*(shape.ppf(ranks) for shape in shapes), monotone="never lower")
    assert tuple(smooth) == near(fine, 0.003)
    # Effects are not negative and average 0.1, so at most half of them can reach 0.2.
    assert fine.high <= 0.2


def test_hung_from_quartiles():
    control = Outcomes.from_quantiles({0.25: 8, 0.5: 12, 0.75: 15})
    treated = Outcomes.from_quantiles({0.25: 5, 0.5: 7, 0.75: 11})
    bounds = medians.quartile_bounds(control, treated)
    assert tuple(bounds.sharp) == tuple(bounds.continuous) == (-10, 3)
    assert tuple(bounds.integer) == (-11, 4)
    y0, y1 = [0, 8, 8, 12, 15, 15, 99, 99], [5, 5, 7, 7, 11, 11, 99, 99]
    quartiles = [lower_quantile(y, share) for y in (y0, y1) for share in (0.25, 0.5, 0.75)]
    assert quartiles == [8, 12, 15, 5, 7, 11]
    assert permutation_bounds(y0, y1) == (-10, 3)
    assert tuple(medians.chances(control, treated).better) == (0.25, 1)


@pytest.mark.parametrize("seed", range(20))
def test_summaries_of_a_sample_give_bounds_that_contain_the_samples(seed):
    rng = np.random.default_rng(seed)
    samples = [rng.integers(0, 15, rng.integers(4, 30)) for _ in range(2)]
    summaries = [
        Outcomes.from_quantiles(
            {share: lower_quantile(y, share) for share in (0.25, 0.5, 0.75)},
            curve={time: np.mean(y <= time) for time in (3, 9.5)},
            minimum=0,
            integer=bool(seed % 2),
        )
        for y in samples
    ]
    wide = medians.compare(*summaries).to_frame().drop(["D01", "D10"])
    narrow = medians.compare(*samples).to_frame().loc[wide.index]
    assert (wide.low <= narrow.low + 1e-9).all()
    assert (wide.high >= narrow.high - 1e-9).all()


def test_a_whole_curve_of_whole_numbers_is_as_good_as_the_sample():
    samples = [1, 1, 2, 5, 5], [0, 2, 3, 3]
    curves = [
        Outcomes.from_curve(
            {day: np.mean(np.array(y) > day) for day in range(-1, 6)}, survival=True, integer=True
        )
        for y in samples
    ]
    ours = medians.compare(*curves).to_frame()
    np.testing.assert_allclose(
        ours, medians.compare(*samples).to_frame().loc[ours.index], atol=1e-12
    )


def test_distributions_match_closed_forms():
    uniform = [Outcomes.from_distribution(stats.uniform(0, top)) for top in (0.8, 1)]
    bounds = medians.quartile_bounds(*uniform)
    assert (*bounds.sharp, *bounds.continuous) == near((-0.3, 0.5, -0.35, 0.55))
    normal = [Outcomes.from_distribution(stats.norm(mean, 2)) for mean in (0, 1)]
    for share in (0.1, 1 / 3, 0.5):
        ends = 1 + 4 * stats.norm.ppf([share / 2, (1 + share) / 2])
        assert tuple(medians.effect_bounds(*normal, share)) == near(ends)
    result, gap = medians.compare(*normal), 2 * stats.norm.cdf(0.25) - 1
    assert (result.d01, result.d10, *result.chances.worse) == near((gap, 0, gap, 1))
    assert tuple(result.chances.same) == near((0, 1 - gap), 1e-6)


def test_a_discrete_distribution_is_its_own_sample():
    coin = Outcomes.from_distribution(stats.binom(3, 0.5, loc=2))
    listed = Outcomes.from_distribution(stats.rv_discrete(values=([1.5, 4], [0.25, 0.75])))
    ours = medians.compare(coin, listed).to_frame()
    expected = medians.compare([2, 3, 3, 3, 4, 4, 4, 5], [1.5, 4, 4, 4]).to_frame()
    np.testing.assert_allclose(ours, expected.loc[ours.index], atol=1e-12)
    assert Outcomes.from_distribution(stats.poisson(400)).quantile(0.9).value == stats.poisson(
        400
    ).ppf(0.9)


@pytest.mark.parametrize("time", [3, 6, 1000])
def test_smooth_arms_are_the_limit_of_fine_samples(time):
    shapes, ranks = (stats.gamma(2, scale=2), stats.gamma(3)), (np.arange(40_001) + 0.5) / 40_001
    smooth = [Outcomes.from_distribution(shape).censored_at(time) for shape in shapes]
    fine = [Outcomes.from_sample(shape.ppf(ranks)).censored_at(time) for shape in shapes]
    expected = medians.compare(*fine).to_frame().drop("The same")
    for arms in (smooth, (smooth[0], fine[1]), (fine[0], smooth[1])):
        ours = medians.compare(*arms).to_frame().drop("The same")
        np.testing.assert_allclose(ours, expected.loc[ours.index], atol=1e-3)


@pytest.mark.filterwarnings("ignore:The verdict")
def test_rounding_does_not_break_ties():
    assert medians.chances([0.1 + 0.2], [0.3]).same.value == 1
    result = medians.effectiveness([0.3], [0.1], threshold=-0.2, proportion=0.5, level=None)
    assert result.verdict == "effective" and result.share.low == 1
    assert Outcomes.from_sample(range(1, 101)).quantile(0.07).value == 7


def test_nearly_equal_large_arms_keep_their_ranks_apart():
    n = 1_000_000
    bounds = medians.effect_bounds(np.arange(n), np.arange(n - 1))
    for end, bound in zip(("low", "high"), bounds, strict=True):
        pairs = bounds.pairing(end)
        units = np.rint(pairs.share.to_numpy() * (n * (n - 1))).astype(np.int64).cumsum()
        assert pairs.effect[np.argmax(2 * units >= n * (n - 1))] == bound
