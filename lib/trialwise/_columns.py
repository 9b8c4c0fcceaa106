"""Reading the columns of a user's table. No row is dropped, and a bad cell is named."""

from collections.abc import Hashable, Iterable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from trialwise._arrays import Floats, Integers
from trialwise._errors import InputError

FLAGS = {
    "1": True,
    "1.0": True,
    "yes": True,
    "true": True,
    "0": False,
    "0.0": False,
    "no": False,
    "false": False,
}


def _folded(value: object) -> str:
    return str(value).strip().casefold()


def same_label(label: object, wanted: object) -> bool:
    return bool(label == wanted) or _folded(label) == _folded(wanted)


def refuse_rows(values: pd.Series, bad: ArrayLike, problem: str) -> None:
    """Raise if any row is `bad`, naming the first few by their index labels."""
    if (marked := np.asarray(bad, dtype=bool)).any():
        rows = values[marked]
        first = rows.iloc[:5]
        shown = ", ".join(
            f"row {row}" if pd.isna(cell) is True else f"row {row} ({cell!r})"
            for row, cell in zip(first.index, first.to_list(), strict=True)
        )
        more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
        raise InputError(f"Column {values.name!r}, {shown}{more}: {problem}")


def column(data: object, name: Hashable, argument: str, *, complete: bool = True) -> pd.Series:
    """The column that `argument` names, matched whatever its case."""
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"data must be a pandas DataFrame, not {type(data).__name__}.")
    if len(data) == 0:
        raise InputError("data has no rows.")
    if not isinstance(name, str | int):
        raise InputError(f"{argument} must be the name of a column, not {type(name).__name__}.")
    matches = [at for at, label in enumerate(data.columns) if label == name] or [
        at for at, label in enumerate(data.columns) if _folded(label) == _folded(name)
    ]
    if not matches:
        raise InputError(
            f"{argument}={name!r} is not a column. The columns are {list(data.columns)}."
        )
    if len(matches) > 1:
        raise InputError(f"{argument}={name!r} matches {len(matches)} columns. Rename all but one.")
    values = data.iloc[:, matches[0]]
    if complete:
        refuse_rows(values, values.isna(), "the value is missing. Fill it in or remove the row.")
    return values


def baseline(
    data: object, name: Hashable, argument: str, outcomes: Iterable[Hashable]
) -> pd.Series:
    """A column that was known at randomisation, and so is none of the `outcomes`."""
    values = column(data, name, argument)
    if any(column(data, other, "", complete=False).name == values.name for other in outcomes):
        raise InputError(
            f"{argument} has {name!r}. Adjust only for baseline columns, known before treatment."
        )
    return values


def of_each_patient(codes: Integers, patient: Integers, cells: pd.Series, problem: str) -> Integers:
    """Each patient's code, which must be the same in all of their rows."""
    own = np.zeros(patient.max() + 1, dtype=np.int64)
    own[patient] = codes
    refuse_rows(cells, own[patient] != codes, problem)
    return own


def numbers(data: object, name: Hashable, argument: str, *, least: float | None = None) -> Floats:
    values = column(data, name, argument)
    if values.dtype.kind in "mM":
        raise InputError(f"Column {values.name!r} holds dates or durations. Convert it to numbers.")
    parsed = pd.to_numeric(
        values.astype(object) if values.dtype == "category" else values, errors="coerce"
    ).to_numpy(dtype=float, na_value=np.nan)
    refuse_rows(values, ~np.isfinite(parsed), "this must be a finite number.")
    if least is not None:
        refuse_rows(values, parsed < least, f"this must be at least {least:g}.")
    return parsed


def flags(data: object, name: Hashable, argument: str) -> NDArray[np.bool_]:
    """A column of 1/0, yes/no or TRUE/FALSE."""
    values = column(data, name, argument)
    codes, distinct = pd.factorize(values)
    known = np.array([_folded(value) in FLAGS for value in distinct])
    remedy = "use 1/0, yes/no or TRUE/FALSE. Other codes, such as 1/2, could mean either thing."
    refuse_rows(values, ~known[codes], remedy)
    return np.array([FLAGS[_folded(value)] for value in distinct])[codes]


def numbers_or_flags(data: object, name: Hashable, argument: str) -> Floats:
    """A column of numbers, or of yes/no read as 1/0."""
    values = column(data, name, argument)
    worded = values.dtype.kind == "O" and _folded(values.iloc[0]) in ("yes", "no", "true", "false")
    return flags(data, name, argument).astype(float) if worded else numbers(data, name, argument)


def groups(data: object, name: Hashable, argument: str) -> tuple[NDArray[np.intp], list[Hashable]]:
    """Each row's group number, and the labels: in category order, or else as first met."""
    values = column(data, name, argument)
    codes, distinct = pd.factorize(values, sort=isinstance(values.dtype, pd.CategoricalDtype))
    labels: list[Hashable] = distinct.to_list()
    seen: dict[str, Hashable] = {}
    for label in labels:
        if (twin := seen.setdefault(_folded(label), label)) != label:
            raise InputError(
                f"Column {values.name!r} has both {twin!r} and {label!r}, which differ only in "
                "case or spaces. Spell them alike if they are the same, or rename one."
            )
    return codes, labels


def arms(
    data: object, name: Hashable, control: Hashable, most: int = 50
) -> tuple[NDArray[np.intp], list[Hashable]]:
    """As `groups`, with the control arm as group 0."""
    codes, labels = groups(data, name, "arm")
    if len(labels) > most:
        raise InputError(
            f"Column {name!r} has {len(labels):,} different values, and the limit is {most} arms. "
            "Is it the column of treatments?"
        )
    first = [at for at, label in enumerate(labels) if same_label(label, control)]
    if not first:
        raise InputError(f"control={control!r} is not in column {name!r}, which has {labels[:12]}.")
    if len(labels) < 2:
        raise InputError(f"Column {name!r} has only the arm {labels[0]!r}. A comparison needs two.")
    order = [first[0], *(at for at in range(len(labels)) if at != first[0])]
    return np.argsort(order)[codes], [labels[at] for at in order]
