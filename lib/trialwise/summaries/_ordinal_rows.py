"""Ordered outcomes from a table with one row a patient."""

import itertools
import math
from collections.abc import Hashable, Iterable, Mapping

import numpy as np
import pandas as pd

from trialwise import _columns, _layout
from trialwise._arrays import Integers
from trialwise._errors import InputError
from trialwise._strata import Columns, Strata
from trialwise.summaries import _inputs
from trialwise.summaries._intervals import checked_level
from trialwise.summaries._ordinal import MOST_CATEGORIES, Ordinal, analyse_table, checked_categories


def _ranks(data: object, outcome: Hashable, order: list[Hashable]) -> Integers:
    remedy = f"this is not among the categories {order}. List every category, worst first."
    return _inputs.places(data, outcome, "outcome", order, remedy)


def _compare(
    data: pd.DataFrame,
    rank: Integers,
    categories: list[Hashable],
    arm: Hashable,
    control: Hashable,
    strata: Strata,
    pool: bool,
    level: float,
) -> Ordinal:
    side, labels = _columns.arms(data, arm, control)
    if len(labels) > 2:
        raise InputError(
            f"Column {arm!r} has the arms {labels}. Keep the rows of the control and one other."
        )
    level, strata = checked_level(level), strata.comparable(side, 2, pool)
    table = np.zeros((len(strata.names) + 1, 2, len(categories)))
    np.add.at(table, (strata.codes, side, rank), 1)  # Those left out land in the spare last layer.
    return analyse_table(table[:-1], table.sum(axis=0), categories, labels, level, strata.notes)


def ordinal_rows(
    data: pd.DataFrame,
    *,
    outcome: Hashable,
    order: Iterable[Hashable],
    arm: Hashable,
    control: Hashable,
    stratum: Columns = None,
    pool: bool = False,
    level: float = 0.95,
) -> Ordinal:
    """Compare two arms on an ordered scale, from one row a patient.

    Parameters
    ----------
    data
        One row a patient.
    outcome, order
        The column of outcomes, and its categories from worst to best.
    arm, control
        The column of treatments, and the control's label.
    stratum, pool
        As for `rmst`. Patients are compared within strata, however small those are.
    level
        The confidence level.

    Examples
    --------
    >>> import pandas as pd
    >>> from trialwise import summaries
    >>> rows = pd.DataFrame({"arm": list("aabb"), "state": ["dead", "ill", "ill", "well"]})
    >>> summaries.ordinal_rows(
    ...     rows, outcome="state", order=["dead", "ill", "well"], arm="arm", control="a"
    ... ).wins
    0.75
    """
    categories = checked_categories(order, "order")
    rank = _ranks(data, outcome, categories)
    strata = Strata.read(data, stratum, [outcome])
    _layout.check_one_row_each(data, arm, [outcome])
    return _compare(data, rank, categories, arm, control, strata, pool, level)


def benefit_risk(
    data: pd.DataFrame,
    *,
    outcomes: Mapping[str, Iterable[Hashable]],
    arm: Hashable,
    control: Hashable,
    stratum: Columns = None,
    pool: bool = False,
    level: float = 0.95,
) -> Ordinal:
    """Rank each patient on benefit and harm together, and compare two arms on that ranking.

    Patients are ranked by the first outcome, ties are settled by the second, and so on. For any
    other ranking, put it in a column and use `ordinal_rows`.

    Parameters
    ----------
    data, arm, control, stratum, pool, level
        As for `ordinal_rows`.
    outcomes
        The columns, most important first, each with its values from worst to best. Every outcome
        must be known for every patient.

    Examples
    --------
    >>> import pandas as pd
    >>> from trialwise import summaries
    >>> rows = pd.DataFrame({"arm": list("aabb"), "cured": [0, 1, 1, 1], "rash": [0, 0, 1, 0]})
    >>> summaries.benefit_risk(
    ...     rows, outcomes={"cured": [0, 1], "rash": [1, 0]}, arm="arm", control="a"
    ... ).net_benefit.value
    0.25
    """
    if not isinstance(outcomes, Mapping) or not outcomes:
        raise InputError(
            "outcomes must give each column's values from worst to best, most important column "
            "first, as in {'died': ['yes', 'no'], 'bled': ['yes', 'no']}."
        )
    orders = {
        name: checked_categories(order, f"outcomes[{name!r}]") for name, order in outcomes.items()
    }
    shape = [len(order) for order in orders.values()]
    if math.prod(shape) > MOST_CATEGORIES:
        raise InputError(
            f"These outcomes make {math.prod(shape):,} ranks, and the limit is {MOST_CATEGORIES}. "
            "Merge some of their values."
        )
    rank = np.ravel_multi_index([_ranks(data, *item) for item in orders.items()], shape)
    categories: list[Hashable] = [
        ", ".join(f"{name}: {value}" for name, value in zip(orders, values, strict=True))
        for values in itertools.product(*orders.values())
    ]
    strata = Strata.read(data, stratum, orders)
    _layout.check_one_row_each(data, arm, orders)
    return _compare(data, np.asarray(rank), categories, arm, control, strata, pool, level)
