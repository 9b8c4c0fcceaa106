import numpy as np
import pandas as pd
import pytest

from trialwise import InputError, TrialWarning, practical
from trialwise.practical import _logistic

COLUMNS = {"pattern": "pattern", "treatment": "arm", "outcome": "deaths", "total": "n"}


def counts(*rows):
    return pd.DataFrame(rows, columns=["pattern", "arm", "deaths", "n"])


def test_method_d_with_firth_does_not_treat_an_empty_arm_as_known():
    rows = counts(("AB", "A", 5, 10), ("AB", "B", 0, 10))
    c, d = (
        practical.analyse(rows, **COLUMNS, method=m, separation="firth").contrast("B", "A")
        for m in "CD"
    )
    # With one pair the two models are the same, but for the small-sample factor 20 / 18.
    assert d.se == pytest.approx(c.se * (20 / 18) ** 0.5)


def test_method_d_with_firth_covers_in_a_small_trial():
    run = practical.simulate(practical.scenario("S1").resized(200), 1000, ["D"], "firth", rng=1)
    assert run.contrasts.coverage.min() > 0.93


def test_method_d_warns_of_unequal_allocation():
    rows = counts(
        ("AB", "A", 10, 100),
        ("AB", "B", 30, 300),
        ("ABC", "A", 150, 300),
        ("ABC", "B", 50, 100),
        ("ABC", "C", 50, 100),
    )
    with pytest.warns(TrialWarning, match="far from equal"):
        practical.analyse(rows, **COLUMNS, method="D")


def test_in_one_subgroup_all_evidence_is_direct_under_d_too():
    rows = counts(("ABC", "A", 10, 50), ("ABC", "B", 20, 50), ("ABC", "C", 15, 50))
    assert practical.analyse(rows, **COLUMNS, method="D").direct_share().loc[
        "A", "B"
    ] == pytest.approx(1)


def test_values_labelled_by_pattern_follow_their_labels():
    shares = pd.Series({"ABC": 0.9, "B;A": 0.1})
    risk = pd.DataFrame({"A": [0.1, 0.5], "B": [0.2, 0.6], "C": [0.3, 0.7]}, index=["ABC", "AB"])
    truth = practical.Scenario(["AB", "ABC"], shares, risk, 100)
    assert (truth.prevalence, truth.risk[0]) == ((0.1, 0.9), {"A": 0.5, "B": 0.6})
    with pytest.raises(InputError, match="not the patterns"):
        practical.Scenario(["AB", "AC"], shares, risk, 100)


@pytest.mark.filterwarnings("ignore::trialwise.TrialWarning")
@pytest.mark.parametrize("fault", [None, RuntimeError, np.linalg.LinAlgError])
def test_infinite_contrasts_are_found_where_nnls_fails(monkeypatch, fault):
    def fail(*_):
        raise fault

    if fault:  # SciPy 1.14 needs no help to fail on this trial.
        monkeypatch.setattr(_logistic, "nnls", fail)
    patients = {
        "A;B;E;F": "A0 E1",
        "A;F;G;H": "A0 A1 F0 F1 H0",
        "A;C;D;E": "A1 D0 D1 E0",
        "B;C;F;H": "B1 F0 H0",
    }
    rows = [(key, arm, int(died), 1) for key in patients for arm, died in patients[key].split()]
    values = practical.analyse(counts(*rows), **COLUMNS, reference="A").contrasts.value
    assert (values["B"], values["H"]) == (np.inf, -np.inf)
    assert np.isfinite(values[["D", "E", "F"]]).all()
