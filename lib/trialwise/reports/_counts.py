"""A table of counts as the patients that it stands for."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from trialwise import _columns, _events, _layout
from trialwise._arrays import Floats
from trialwise._errors import InputError, doubt
from trialwise._strata import Columns, column_names

MOST_PATIENTS = 2_000_000
TOTALS = r"(grand )?totals?|sum|overall|(all|both)( (patients|arms|groups|sites))?"
THE_REST = re.compile(
    r"surviv(ed|ors)|alive|lived|no|(no|non|without)[ _-]?events?|(not|did not) .*"
)
SAME_PATIENTS = re.compile(
    rf"{_layout.ENDPOINTS.pattern}|{_layout.OCCASIONS.pattern}|outcome|(time|day|week|month|year)s?"
)


def _repeated(data: pd.DataFrame, counts: Floats) -> pd.DataFrame:
    if not 0 < counts.sum() <= MOST_PATIENTS:
        raise InputError(
            f"The counts add up to {counts.sum():,.0f} patients, and a report takes from 1 to "
            f"{MOST_PATIENTS:,}."
        )
    return data.iloc[np.arange(len(data)).repeat(counts.astype(np.intp))]


def check_groups(data: pd.DataFrame, arm: Hashable, keys: list[Hashable]) -> None:
    """Rows with the same `keys` are added up, so they must be of different patients."""
    others = [] if _layout.distinct(data, keys) else _layout.groupings(data, keys)
    others = [name for name in others if not _layout.SIZES.fullmatch(_columns._folded(name))]
    for name in (arm, *keys, *others):
        totals = data[name].astype(str).str.casefold().str.fullmatch(TOTALS)
        _columns.refuse_rows(data[name], totals, "this adds up other rows. Remove the row.")
    for name in others:
        if SAME_PATIENTS.fullmatch(folded := _columns._folded(name)):
            raise _layout.choose_one(data, name, "These counts seem to be of the same patients.")
        if not _layout.PLACES.fullmatch(folded):
            doubt(
                f"The counts were added up over column {name!r}, which is right only if its rows "
                "are of different patients. If not, choose among them with where=."
            )


def by_count(data: pd.DataFrame, count: Hashable) -> pd.DataFrame:
    """Each row stands for this many patients who are alike."""
    name = _columns.column(data, count, "count").name
    return _repeated(data.drop(columns=[name]), _columns.patients(data, count, "count"))


def by_category(
    data: pd.DataFrame, counts: dict[Hashable, Floats], used: list[Hashable], outcome: Hashable
) -> pd.DataFrame:
    """Each row has some patients in each category. The columns `used` give way to `outcome`."""
    rest = data.drop(columns=[_columns.column(data, name, "").name for name in used])
    table = np.column_stack(list(counts.values()))
    rows = _repeated(rest, table.sum(axis=1)).copy()
    categories = np.tile(np.arange(len(counts)), len(data)).repeat(table.ravel().astype(np.intp))
    rows[outcome] = pd.Index(list(counts), dtype=object).take(categories)
    return rows


def by_total(data: pd.DataFrame, outcome: Hashable, total: Columns) -> pd.DataFrame:
    """Each row has a number of events among its patients. Several `total` columns are added."""
    parts = column_names(total, "total")
    if len(parts) == 1:
        patients, events = _events.tallies(data, outcome, None, parts[0])
        if THE_REST.fullmatch(_columns._folded(parts[0])):
            doubt(
                f"Column {parts[0]!r} was taken as all of the patients. If it leaves out those in "
                f"{outcome!r}, give both columns as total=."
            )
    else:
        if outcome not in [_columns.column(data, name, "total").name for name in parts]:
            raise InputError(
                f"total lists the columns that add up, so it must include {outcome!r}."
            )
        patients = np.sum([_columns.patients(data, name, "total") for name in parts], axis=0)
        events = _columns.patients(data, outcome, "outcome")
    return by_category(data, {"yes": events, "no": patients - events}, [outcome, *parts], outcome)
