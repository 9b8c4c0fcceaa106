import itertools
import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, special, stats

from practical_support import REFERENCE, counts, fit, quietly
from trialwise import InputError, TrialWarning, practical

R = json.loads((REFERENCE / "sites.json").read_text())
SITES = pd.read_csv(REFERENCE / "thirty_sites.csv")
CUTOFF = stats.chi2.ppf(0.95, 1) / 2


def by_site(rows=SITES, **options):
    return practical.analyse(rows, "pattern", "treatment", "died", stratum="site", **options)


@pytest.mark.parametrize("name", ["conditional", "adjusted"])
def test_naming_the_sites_is_enough_to_get_clogits_answer(name):
    rows = SITES.assign(score=(SITES.index + 1) * 7 % 11 + 2.0 * SITES.died + 0.5)
    result = by_site(rows, covariates=["score"] * (name == "adjusted"))
    assert result.likelihood == "conditional" and "by conditional likelihood" in repr(result)
    assert result.contrasts.value[1:].to_list() == approx(R[name]["value"], abs=1e-7)
    assert result.contrasts.se[1:].to_list() == approx(R[name]["se"], rel=1e-6)


def test_the_interaction_test_is_clogits_score_test():
    assert by_site().interaction_test().statistic == approx(R["interaction"])


def test_the_ordinary_likelihood_converges_as_in_r_and_is_warned_against():
    with pytest.warns(TrialWarning, match="236 subgroups.*exaggerates"):
        ordinary = by_site(likelihood="ordinary")
        firth = by_site(likelihood="ordinary", separation="firth")
    assert ordinary.contrasts.value[1:].to_list() == approx(R["ordinary"]["value"], abs=1e-6)
    assert 0 < firth.contrast("J", "A").low < firth.contrast("J", "A").value < 2


def test_thirty_sites_neither_inflate_odds_ratios_nor_raise_false_alarms():
    rng, truth, slopes, alarms = np.random.default_rng(0), practical.scenario("S1"), [], 0
    for _ in range(60):
        result = quietly(by_site, truth.draw(rng=rng).assign(site=rng.integers(30, size=1000)))
        slopes.append(np.polyfit(truth._true_contrasts(), result.contrasts.value, 1)[0])
        alarms += quietly(result.interaction_test).p_value < 0.05
    assert np.mean(slopes) == approx(1, abs=0.1) and alarms <= 7


def test_two_hundred_lists_are_conditioned_on_and_not_tested():
    result = practical.analyse(practical.scenario("S4").draw(rng=0), "pattern", "treatment", "died")
    with pytest.warns(TrialWarning, match="none is given"):
        assert np.isnan(result.interaction_test().p_value)
    assert result.likelihood == "conditional"


@pytest.mark.parametrize(
    "table", [(3, 9, 6, 8), (40, 9000, 71, 9100), (5000, 10_000, 5200, 10_000)]
)
def test_one_table_gives_the_conditional_odds_ratio_at_any_size(table):
    x0, n0, x1, n1 = table
    result = fit(counts(("AB", "A", x0, n0), ("AB", "B", x1, n1)), likelihood="conditional")
    expected = stats.contingency.odds_ratio([[x1, n1 - x1], [x0, n0 - x0]]).statistic
    assert result.contrast("B", "A").value == approx(np.log(expected), abs=1e-8)


def test_matched_pairs_by_hand():
    died = np.repeat([[0, 1], [1, 0], [1, 1], [0, 0]], [12, 4, 5, 9], axis=0).ravel()
    rows = pd.DataFrame({"site": np.arange(60) // 2, "treatment": [*"AB"] * 30, "died": died})
    estimate = by_site(rows.assign(pattern="AB")).contrast("B", "A")
    assert (estimate.value, estimate.se**2) == approx((np.log(12 / 4), 1 / 12 + 1 / 4))
    firth = by_site(rows.assign(pattern="AB"), separation="firth").contrast("B", "A")
    assert firth.value == approx(np.log(12.5 / 4.5))


def test_firths_interval_is_the_profile_likelihoods():
    table = counts(("AB", "A", 5, 10), ("AB", "B", 0, 10))
    result = fit(table, separation="firth")
    estimate = result.contrast("B", "A")
    assert f"{estimate:.2f}, p = {estimate.p_value:.3f}" == "-3.04 (-7.99 to -0.60), p = 0.011"
    assert result.contrast("A", "B").high == -estimate.low
    assert result.league_table().loc["B", "A"] == "0.05 (0.00 to 0.55)"
    for method in ("A", "B2-pairwise"):
        assert fit(table, separation="firth", method=method).contrast("B", "A").low == approx(
            estimate.low
        )
    assert fit(table, separation="firth", method="D").contrast("B", "A").low < estimate.low


def listed_likelihood(rows, effects):
    """Given each site's deaths, from every way of placing them; with Firth's penalty."""
    effects, height, information = np.append(0, effects), 0, 0
    for _, site in rows.groupby("site"):
        arms = np.eye(3)[["ABC".index(name) for name in site.treatment]]
        ways = np.array(
            [sum(way, np.zeros(3)) for way in itertools.combinations(arms, site.died.sum())]
        )
        height += site.died @ arms @ effects - special.logsumexp(ways @ effects)
        chance = special.softmax(ways @ effects)
        information += (ways.T * chance) @ ways - np.outer(chance @ ways, chance @ ways)
    return height + np.linalg.slogdet(information[1:, 1:])[1] / 2


@pytest.mark.parametrize("seed", range(3))
def test_the_penalised_conditional_likelihood_against_enumeration(seed):
    rng = np.random.default_rng(seed)
    rows = pd.DataFrame({"site": np.arange(40) // 5, "treatment": rng.choice([*"ABC"], 40)})
    rows["died"] = 1 * (rng.random(40) < rows.treatment.map({"A": 0.6, "B": 0.3, "C": 0}))
    result = quietly(by_site, rows.assign(pattern="ABC"), separation="firth")
    best = optimize.minimize(lambda effects: -listed_likelihood(rows, effects), np.zeros(2))
    assert result.contrasts.value[1:].to_numpy() == approx(best.x, abs=1e-4)
    for limit in result.contrasts.loc["C", ["low", "high"]]:
        fall = optimize.minimize_scalar(lambda b, c=limit: -listed_likelihood(rows, [b, c])).fun
        assert fall - best.fun == approx(CUTOFF, abs=1e-4)


@pytest.mark.parametrize("seed", range(15))
def test_both_likelihoods_find_the_same_infinite_contrasts(seed):
    rng = np.random.default_rng(seed)
    rows = practical.scenario("S1").resized(70).draw(rng=rng).assign(site=rng.integers(3, size=70))
    first, second = (
        quietly(by_site, rows, likelihood=name).contrasts.value
        for name in ("ordinary", "conditional")
    )
    assert first.mask(np.isfinite(first), 0).equals(second.mask(np.isfinite(second), 0))


def test_method_d_has_no_conditional_form_and_says_so():
    rows = SITES.query("site < 6")
    with pytest.raises(InputError, match="Use method C"):
        by_site(rows, method="D", likelihood="conditional")
    assert any("exaggerates" in note for note in quietly(by_site, rows, method="D").notes)


def test_the_reference_has_finite_contrasts_unless_it_was_chosen():
    table = counts(("ABC", "A", 0, 20), ("ABC", "B", 5, 20), ("ABC", "C", 10, 20))
    for method in ("A", "C", "D"):
        result = quietly(fit, table, method=method)
        assert result.contrasts.value.to_dict() == approx({"B": 0, "A": -np.inf, "C": np.log(3)})
        assert "better than B" in result._sentence() and result.recommend("ABC") == ("A",)
    assert quietly(fit, table, reference="A").treatments == ("A", "B", "C")


def test_rank_intervals_hold_when_treatments_are_nearly_equal():
    risk = dict(zip("ABCDEFGHIJ", 0.3 + np.arange(10) / 1e4, strict=True))
    truth, rng = practical.Scenario(["ABCDEFGHIJ"], [1], risk, 1000), np.random.default_rng(1)
    fits = (
        practical.analyse(truth.draw(rng=rng), "pattern", "treatment", "died") for _ in range(100)
    )
    assert sum(each.ranking(100, rng=rng).to_frame().low["A"] > 1 for each in fits) <= 7
    apart = fit(counts(("ABC", "A", 10, 200), ("ABC", "B", 12, 200), ("ABC", "C", 90, 200)))
    assert apart.ranking(rng=1).to_frame()[["low", "high"]].to_numpy().tolist() == [
        [1, 2],
        [1, 2],
        [3, 3],
    ]


@pytest.mark.parametrize("lists", [["MERO", "AMP;GENT", "MERO;AMP"], ["MERO", ["AMP", "GENT"]]])
def test_a_name_in_capitals_is_not_a_list_of_letters(lists):
    for function in (practical.randomise, practical.network):
        with pytest.raises(InputError, match=r"row 0 \('MERO'\).*at least two"):
            function(lists)
    assert set(practical.randomise(["AB", "B;C", ["A", "C"]] * 20, rng=1)) == {*"ABC"}


def test_firths_limits_against_a_direct_maximisation():
    deaths, patients = np.array([4, 0, 2]), np.array([9, 7, 12])

    def depth(log_odds):
        risk = special.expit(log_odds)
        penalty = np.log(patients * risk * (1 - risk)).sum() / 2
        return -stats.binom.logpmf(deaths, patients, risk).sum() - penalty

    table = counts(*zip(["ABC"] * 3, "ABC", deaths, patients, strict=True))
    estimate = fit(table, separation="firth").contrast("B", "A")
    best = optimize.minimize(depth, np.zeros(3)).fun
    for limit in (estimate.low, estimate.high):
        held = optimize.minimize(lambda x, d=limit: depth([x[0], x[0] + d, x[1]]), np.zeros(2))
        assert held.fun - best == approx(CUTOFF, abs=1e-4)


def test_an_order_that_comes_from_the_penalty_alone_is_cautioned():
    table = counts(("ABC", "A", 0, 2), ("ABC", "B", 0, 200), ("ABC", "C", 9, 30))
    with pytest.warns(TrialWarning, match="cannot put all of A and B in order"):
        practical.analyse(table, *table.columns, separation="firth")


def test_strata_that_compare_nothing_give_no_estimate():
    rows = pd.DataFrame({"pattern": "AB", "treatment": [*"AABB"], "died": [0, 1] * 2})
    with pytest.warns(TrialWarning, match="No subgroup compares A and B"):
        assert np.isnan(by_site(rows.assign(site=rows.treatment)).contrasts.value["B"])
