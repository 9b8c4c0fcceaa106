"""Checking a student's number against the chapter's own solution."""

import dataclasses
import inspect
import math
import reprlib
from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from trialwise._errors import InputError
from trialwise._results import Estimate

# Enough for an answer given to two or three figures.
RELATIVE_TOLERANCE = 0.02
MOST_SUGGESTED = 8
LONGEST_SUGGESTION = 60
# Parts of a result that say what was analysed, or how, and are never the answer.
SETTINGS = {
    *("alpha", "category", "control", "counts", "epsilon", "first_events", "imbalance", "level"),
    *("network", "per", "quantile", "replications", "risk_range", "scenario", "tau", "treated"),
    "truncation_error",
}


def _checks() -> dict[str, dict[str, Any]]:
    # Reading the book needs packages that the class activity does not, so import it late.
    from trialwise._book.exercises import checks

    return checks()


@cache
def _solution(label: str) -> tuple[float, float]:
    """The answer, computed by running the solution, and how far off a student's may be."""
    from trialwise._book.exercises import all_exercises

    entry = _checks()[label]
    value = all_exercises()[label].value_of(entry["answer"])
    usual = 0 if isinstance(value, Integral) else RELATIVE_TOLERANCE * abs(value)
    return float(value), entry.get("within", usual) + 1e-9


def _is_number(thing: object) -> bool:
    return isinstance(thing, Real | Decimal) and not isinstance(thing, bool | np.timedelta64)


def _unwrapped(answer: object) -> object:
    """The only item of a list, array, column or table. Anything else is left as it is."""
    if isinstance(answer, np.ndarray | pd.Series | pd.Index | pd.DataFrame) and answer.size == 1:
        return np.ravel(answer)[0]
    return answer[0] if isinstance(answer, list | tuple) and len(answer) == 1 else answer


def _parts(result: object) -> dict[str, object]:
    """The public attributes of one of the library's results."""
    if not type(result).__module__.startswith("trialwise.") or not dataclasses.is_dataclass(result):
        return {}
    names = [field.name for field in dataclasses.fields(result)]
    names += [name for name, _ in inspect.getmembers(type(result), inspect.isdatadescriptor)]
    parts = {}
    for name in names:
        if not name.startswith("_") and name not in SETTINGS:
            try:
                parts[name] = getattr(result, name)
            except ValueError:  # It does not apply to this result.
                continue
    return parts


def _route(thing: object, depth: int = 3) -> str | None:
    """What to type after `thing` to reach the first number in it, if there is one."""
    if _is_number(thing):
        return "" if thing == thing else None
    steps: list[tuple[str, object]]
    if isinstance(thing, pd.DataFrame):
        steps = [(f"[{name!r}]", column) for name, column in thing.iloc[:1].items()]
    elif isinstance(thing, pd.Series):
        steps = [
            (f"[{label!r}]" if isinstance(label, str) else ".iloc[0]", item)
            for label, item in thing.iloc[:1].items()
        ]
    elif isinstance(thing, Mapping):
        steps = [(f"[{key!r}]", item) for key, item in thing.items()]
    elif isinstance(thing, list | tuple) or (isinstance(thing, np.ndarray) and thing.ndim):
        steps = [("[0]", item) for item in thing[:1]]
    else:
        steps = [(f".{name}", part) for name, part in _parts(thing).items()]
    for step, part in steps if depth else ():
        if (rest := _route(part, depth - 1)) is not None and len(step + rest) < LONGEST_SUGGESTION:
            return step + rest
    return None


def _not_a_number(answer: object) -> str:
    """Say what was given in place of one number, and how to get one from it."""
    if isinstance(answer, Estimate):
        return "That is an estimate with its interval. Add .value after it for the estimate alone."
    if isinstance(answer, str | bytes):
        return (
            f"That is text, {reprlib.repr(answer)}. Give the number alone, with no quotation "
            "marks, units or % sign."
        )
    if isinstance(answer, bool | np.bool_):
        return f"That is {answer}, the result of a comparison. Give the number itself."
    if isinstance(answer, tuple) and len(answer) == 2 and all(type(x) is int for x in answer):
        return "That is two numbers. Write one, with no comma: 1250 for thousands, or 1.25."
    if inspect.isroutine(answer) or inspect.isclass(answer):
        return "That is a function. Call it, with round brackets, and give the number it finds."
    if parts := _parts(answer):
        routes = {name: _route(part) for name, part in parts.items()}
        found = [f".{name}{route}" for name, route in routes.items() if route is not None]
        # Plain numbers and estimates are likelier to be wanted than the first cell of a table.
        found.sort(key=lambda route: "[" in route)
        if suggested := ", ".join(found[:MOST_SUGGESTED]):
            return (
                f"That is a whole result ({type(answer).__name__}). Type the number that you read "
                f"from it, or add the name of one part, such as: {suggested}"
            )
    kinds: dict[str, Any] = {
        "a table": pd.DataFrame,
        "a column": pd.Series | pd.Index,
        "a dictionary": Mapping,
        "a list": list | tuple | np.ndarray,
    }
    named = (name for name, kind in kinds.items() if isinstance(answer, kind))
    kind = next(named, f"a whole object ({type(answer).__name__})")
    route = _route(answer)
    picking = f", or pick one out by adding something like {route}" if route else "."
    return f"That is {kind}, not one number. Type the number that you read from it{picking}"


def verdict(label: str, answer: object) -> str:
    if not isinstance(label, str):
        raise InputError("Give the exercise's label first, in quotation marks, then your number.")
    if label not in _checks():
        raise InputError(
            f"There is no check called {reprlib.repr(label)}. Use the label in the worksheet."
        )
    if answer is None or answer is ...:
        blank = "None" if answer is None else "the dots"
        return f"Put your number in place of {blank}, and run this cell again."
    single: Any = _unwrapped(answer)
    if not _is_number(single) and single is not pd.NA:
        return _not_a_number(single)
    try:
        given = float(single)
    except (OverflowError, TypeError):  # Too large for a float, or missing.
        given = math.nan
    if not math.isfinite(given):
        return "That is missing or infinite, and the answer is an ordinary number. Look for a slip."
    right, tolerance = _solution(label)
    if math.isclose(given, right, abs_tol=tolerance):
        return "Correct."
    if tolerance > 1e-9 and abs(given - right) <= 0.06 * abs(right):
        return "Close. Give three significant figures, and if you have, look for a small slip."
    slips = {
        "Check the units: is a proportion wanted, or a percentage?": (given * 100, given / 100),
        "Check the sign: which is subtracted from which?": (-given,),
    }
    for advice, mended in slips.items():
        if right != 0 and any(abs(value - right) <= tolerance for value in mended):
            return f"Not yet. {advice}"
    return f"Not yet. {_checks()[label]['hint']}"


def check(exercise: str, answer: object) -> None:
    """Print whether the answer to an exercise is right and, if it is not, a hint.

    Parameters
    ----------
    exercise
        The exercise's label, as its worksheet gives it.
    answer
        Your number, to three significant figures. If you give a whole result or a table instead,
        the reply says how to take one number from it.

    Examples
    --------
    >>> from trialwise.classroom import check
    >>> check("ex-one-patient", 12.5)
    Not yet. Check the units: is a proportion wanted, or a percentage?
    >>> check("ex-one-patient", [0.1, 0.2])
    That is a list, not one number. Type the number that you read from it, or pick one out
    by adding something like [0]
    """
    print(verdict(exercise, answer))
