"""The kernel finds separation on a graph and `analyse` by linear programming, independently."""

import numpy as np
import pytest

from practical_support import counts, fit, quietly
from trialwise import practical
from trialwise.practical._methods import METHODS, POOLED
from trialwise.practical._simulate import allowed_sets
from trialwise.practical._trial_kernel import Rules, analyse_batch


def random_truth(rng):
    lists = {
        "".join(sorted(rng.choice(list("ABCDE"), rng.integers(2, 5), False))) for _ in range(5)
    }
    risks = [rng.uniform(0.03, 0.9, len(items)) for items in sorted(lists)]
    shares = np.full(len(lists), 1 / len(lists))
    return practical.Scenario(sorted(lists), shares, risks, rng.choice([12, 25, 60, 400]))


def compare_routes(truth, method, separation, rng):
    risk, names = truth._risk_table(), truth.treatments
    patients, deaths = truth._draw_counts(risk, 1, None, rng)
    rules = Rules(separation == "drop", separation == "firth", False)
    verdicts = analyse_batch(patients, deaths, allowed_sets(risk), method, rules)
    table = counts(
        *(
            (truth.patterns[k], names[j], deaths[0, k, j], patients[0, k, j])
            for k, j in np.argwhere(risk > 0)
        )
    )
    if not patients[0, :, 0].any():
        return  # The two routes would have different references.
    analysis = quietly(fit, table, method=method, separation=separation, reference=names[0])
    for k, pattern in enumerate(truth.patterns):
        picked = [j for j in range(len(names)) if verdicts.picks[0, k] >> j & 1]
        assert picked == analysis.within(pattern)._best()[0], table
    if method in POOLED:
        contrasts = analysis.contrasts.replace([np.inf, -np.inf], np.nan)
        np.testing.assert_allclose(verdicts.value[0, 1:], contrasts.value[1:], atol=1e-7)
        np.testing.assert_allclose(verdicts.se[0, 1:], contrasts.se[1:], rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("separation", ["keep", "drop", "firth"])
@pytest.mark.parametrize("method", METHODS)
def test_the_kernel_equals_statsmodels_on_small_sparse_trials(method, separation):
    rng = np.random.default_rng([METHODS.index(method), ord(separation[0])])
    for _ in range(25):
        compare_routes(random_truth(rng), method, separation, rng)


@pytest.mark.parametrize("method", METHODS)
def test_the_kernel_equals_statsmodels_in_published_scenarios(method):
    rng = np.random.default_rng(5)
    for name in ["S1.2", "S3.1"] + ["S4"] * (method in POOLED):
        compare_routes(practical.scenario(name), method, "drop", rng)


def test_extreme_but_finite_estimates_converge():
    patients = np.array([[[1e6, 3.0, 0], [0, 1e6, 2.0], [5.0, 0, 1e6]]])
    deaths = np.array([[[1.0, 2.0, 0], [0, 1e6 - 1, 1.0], [4.0, 0, 1.0]]])
    verdicts = analyse_batch(patients, deaths, np.array([3, 6, 5]), "C", Rules(False, False, False))
    lists = ["AB", "BC", "AC"]
    rows = [
        (lists[k], "ABC"[j], deaths[0, k, j], patients[0, k, j])
        for k, j in np.argwhere(patients[0])
    ]
    np.testing.assert_allclose(
        verdicts.value[0, 1:], fit(counts(*rows)).contrasts.value[1:], atol=1e-6
    )
