"""Decision rules: ways of turning a trial's results into a prescription."""

from dataclasses import dataclass
from typing import TypeAlias

from trialwise import _checks
from trialwise._errors import InputError


@dataclass(frozen=True)
class EmpiricalSuccess:
    r"""Prescribe the treatment that did best in the trial, splitting ties equally.

    Notes
    -----
    With :math:`x_t` bad outcomes among the :math:`n_t` patients of arm :math:`t`, the observed risk
    is :math:`\hat p_t = x_t / n_t`. The best arms are

    .. math:: B = \{t : \hat p_t = \min_s \hat p_s\},

    and each is given to a share :math:`1 / |B|` of later patients. Risks are compared as exact
    fractions, so rounding neither makes nor breaks a tie. The control has no special standing, and
    the size of a lead plays no part. With two equal arms and a yes-or-no outcome, no rule has a
    smaller maximum regret over all risks.

    Assumes that the arms were randomised, that later patients are like those in the trial, and that
    the outcome counted is all that matters to the choice.

    Taught in :doc:`chapter 1 </book/near-optimality/01-imprecise-trial>`.

    References
    ----------
    Manski CF (2004). Statistical treatment rules for heterogeneous populations. *Econometrica* 72,
    1221–1246.

    Manski CF, Tetenov A (2020). Statistical decision properties of imprecise trials assessing
    COVID-19 drugs. *Institute for Policy Research, Northwestern University*, Working Paper
    WP-20-25.

    Stoye J (2009). Minimax regret treatment choice with finite samples. *Journal of Econometrics*
    151, 70–81.

    Examples
    --------
    >>> print(EmpiricalSuccess())
    empirical success
    """

    def __str__(self) -> str:
        return "empirical success"


@dataclass(frozen=True)
class SignificanceTest:
    r"""Keep standard care unless a new treatment did significantly better.

    Parameters
    ----------
    alpha
        The significance level, above 0 and below 1.
    sides
        1 or 2. Only a result in its favour gets a new treatment prescribed, so a two-sided test
        at 5% decides as a one-sided test at 2.5% does: exactly with two arms, and very nearly with
        more.

    Notes
    -----
    The test is the t-test with variance pooled over all :math:`L` arms. Arm :math:`j` has
    :math:`n_j` of the :math:`N` patients and observed risk :math:`\hat p_j`, and arm 0 is the
    control:

    .. math:: t_j = \frac{\hat p_0 - \hat p_j}{s \sqrt{1/n_0 + 1/n_j}},

    .. math:: s^2 = \frac{\sum_j n_j \hat p_j (1 - \hat p_j)}{N - L}.

    A new treatment is significant if :math:`t_j > c`, where :math:`c` is `dunnett_critical_value`,
    which for two arms is Student's. The significant treatment with the lowest observed risk is
    prescribed, with ties split equally. If there is none, standard care stays. If the outcome
    varies within no arm, any advantage counts as significant, and a difference of zero has a
    statistic of zero.

    Assumes independent, randomised arms. The critical value is that for normal outcomes, so for a
    yes-or-no outcome the level is approximate, and can be far out when counts are small. Regret is
    computed for the rule as defined here, whatever its true level.

    Taught in :doc:`chapter 1 </book/near-optimality/01-imprecise-trial>` and
    :doc:`chapter 2 </book/near-optimality/02-many-arms>`.

    References
    ----------
    Manski CF, Tetenov A (2020). Statistical decision properties of imprecise trials assessing
    COVID-19 drugs. *Institute for Policy Research, Northwestern University*, Working Paper
    WP-20-25.

    Dunnett C (1964). New tables for multiple comparisons with a control. *Biometrics* 20, 482–491.

    Examples
    --------
    >>> print(SignificanceTest(alpha=0.1, sides=1))
    one-sided 10% test
    """

    alpha: float = 0.05
    sides: int = 2

    def __post_init__(self) -> None:
        object.__setattr__(self, "alpha", _checks.probability(self.alpha, "alpha", ends=False))
        if isinstance(self.sides, bool) or self.sides not in (1, 2):
            raise InputError(f"sides must be 1 or 2, not {self.sides!r}.")
        object.__setattr__(self, "sides", int(self.sides))

    def __str__(self) -> str:
        return f"{'one' if self.sides == 1 else 'two'}-sided {100 * self.alpha:g}% test"


Rule: TypeAlias = EmpiricalSuccess | SignificanceTest


def checked_rule(rule: object) -> Rule:
    if isinstance(rule, Rule):
        return rule
    if isinstance(rule, type) and issubclass(rule, Rule):
        raise InputError(f"rule needs its brackets: write regret.{rule.__name__}().")
    raise InputError(
        f"rule must be regret.EmpiricalSuccess() or regret.SignificanceTest(), not {rule!r}."
    )


def in_a_sentence(rule: Rule) -> str:
    return f"the {rule}" if isinstance(rule, SignificanceTest) else str(rule)
