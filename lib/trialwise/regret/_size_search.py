"""The smallest two-arm trial within a given regret.

Maximum regret does not fall steadily with size, so bisection is wrong. Instead every smaller
trial is ruled out by a witness: a state at which its regret is too high. The last worst state,
drawn together as sampling error shrinks, serves as witness for a long run of sizes, and the full
proof is needed only where it fails.
"""

import numpy as np

from trialwise._arrays import Floats, Integers
from trialwise._errors import InputError
from trialwise._progress import progress
from trialwise.regret._inputs import Ranges, Sizes
from trialwise.regret._proof import ROUNDING, Worst, prove_maximum, to_angle, to_risk
from trialwise.regret._rules import Rule, SignificanceTest
from trialwise.regret._two_arm import (
    TwoArmDesign,
    critical_values,
    regret_of,
    shares_across_designs,
)

LARGEST_SEARCHED_ARM = 200_000
BATCH = 128


def _witnesses(worst: Worst, found_at: int, blocks: Integers, ranges: Ranges) -> Floats:
    angle, limits = to_angle(np.array(worst.risk)), np.array(ranges)
    # A risk on the edge of its range is held there by the edge, so the other one does the moving.
    on_edge = (np.array(worst.risk)[:, None] == limits).any(axis=1)
    centre = angle[on_edge].mean() if on_edge.any() else angle.mean()
    drawn = centre + np.sqrt(found_at / blocks)[:, None] * (angle - centre)
    return np.asarray(np.clip(to_risk(drawn), limits[:, 0], limits[:, 1]))


def _ruled_out(n: Integers, rule: Rule, states: Floats, epsilon: float) -> int:
    """How many of these designs, counting from the first, exceed epsilon at their witnesses."""
    share = shares_across_designs(n, critical_values(n.sum(axis=1), rule), states)
    fails = regret_of(states[:, 0], states[:, 1], share) > epsilon + ROUNDING
    return len(n) if fails.all() else int(fails.argmin())


def smallest_two_arm_trial(epsilon: float, rule: Rule, ratio: Sizes, ranges: Ranges) -> Sizes:
    def sizes(blocks: int) -> Sizes:
        return tuple(blocks * share for share in ratio)

    def worst_at(blocks: int) -> Worst:
        design = TwoArmDesign.of(sizes(blocks), rule)
        worst = prove_maximum(design, ranges, ignore_below=epsilon)
        if worst.regret <= epsilon + ROUNDING < (worst.upper_bound or 0):
            return prove_maximum(design, ranges, ROUNDING, ignore_below=epsilon)
        return worst

    most = LARGEST_SEARCHED_ARM // max(ratio)
    too_small = InputError(
        f"epsilon = {epsilon:g} is not met even with {LARGEST_SEARCHED_ARM:,} patients in an arm, "
        "the limit of the search. Choose a larger epsilon."
    )
    if most == 0:
        raise InputError(f"allocation has an arm above the limit of {LARGEST_SEARCHED_ARM:,}.")
    # Regret falls about as the root of the size, so a small trial tells if the limit is near.
    pilot = max(2, most // 400)
    projected = prove_maximum(TwoArmDesign.of(sizes(pilot), rule), ranges, 1e-4).regret / 20
    if projected > epsilon / 2 and worst_at(most).regret > epsilon + ROUNDING:
        raise too_small

    blocks = 2 if isinstance(rule, SignificanceTest) and ratio == (1, 1) else 1
    with progress("Ruling out smaller trials", unit="size") as bar:
        while blocks <= most:
            worst, found_at = worst_at(blocks), blocks
            if worst.regret <= epsilon + ROUNDING:
                return sizes(blocks)
            blocks, failed = blocks + 1, BATCH
            while failed == BATCH and blocks <= most:
                batch = np.arange(blocks, blocks + BATCH)
                states = _witnesses(worst, found_at, batch, ranges)
                failed = _ruled_out(np.outer(batch, ratio), rule, states, epsilon)
                blocks += failed
                bar.update(failed)
    raise too_small
