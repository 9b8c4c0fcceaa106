"""Baseline columns as terms of a regression: a straight line, or one term a category."""

import re
from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from trialwise import _columns
from trialwise._arrays import Floats, Integers
from trialwise._errors import InputError, doubt
from trialwise._results import listed

MOST_CATEGORIES = 100
FEW_VALUES = 12
NAMES_OF_CODES = re.compile(
    r"(?<![a-z])(site|cent(re|er)|hospital|clinic|ward|region|country|study|trial|stratum|group"
    r"|race|ethnicity|type|code|id)(id|no|num|n|cd)?(?![a-z])"
)


class Covariates(NamedTuple):
    design: Floats
    notes: tuple[str, ...]


def indicators(codes: Integers) -> Floats:
    """One column for each group but the first."""
    return np.asarray(codes[:, None] == np.arange(1, codes.max() + 1), dtype=float)


def _like_codes(name: Hashable, values: Floats, text: bool) -> bool:
    distinct = np.unique(values)
    if len(distinct) < 3 or (distinct % 1).any():
        return False  # Two values give the same model either way.
    if NAMES_OF_CODES.search(str(name).lower()):
        return True
    few = len(distinct) <= FEW_VALUES and 2 * len(distinct) <= len(values)
    return few and (text or len(set(np.diff(distinct))) == 1)


def _terms(data: pd.DataFrame, cells: pd.Series) -> tuple[Floats, str, list[str]]:
    name = cells.name
    _columns.refuse_undecided(cells)
    # A mostly numerical column with a stray word is a mistake, not a set of categories.
    if cells.dtype != "category" and pd.to_numeric(cells, errors="coerce").notna().mean() > 0.5:
        values = _columns.numbers(data, name, "covariates")
        text = pd.api.types.infer_dtype(cells) == "string"
        codes_likely = _like_codes(name, values, text)
        if not (text and codes_likely):
            caution = (
                f"The covariate {name!r} was entered as a straight line, but its values "
                f"{'are text' if text else 'look like codes'}. If they name groups, convert the "
                "column with .astype('category')."
            )
            doubtful = codes_likely or (text and len(set(values)) > 2 and not (values % 1).any())
            line = (values - values.mean()) / (values.std() if np.ptp(values) else np.inf)
            return line[:, None], "a straight line", [doubt(caution)] if doubtful else []
    codes, labels = _columns.groups(data, name, "covariates")
    if len(labels) > MOST_CATEGORIES:
        raise InputError(
            f"The covariate {name!r} has {len(labels):,} categories, and the limit is "
            f"{MOST_CATEGORIES}. Merge some, or convert it to numbers."
        )
    return indicators(codes), f"{len(labels)} categories", []


def read_covariates(
    data: pd.DataFrame, names: Iterable[Hashable], outcomes: Iterable[Hashable]
) -> Covariates:
    """The design, with a note on how each column entered it and any doubts about that."""
    design, entered, cautions = [np.empty((len(data), 0))], [], []
    for name in names:
        terms, how, doubts = _terms(data, _columns.baseline(data, name, "covariates", outcomes))
        design.append(terms)
        entered.append(f"{name} as {how}")
        cautions += doubts
    said = [f"The model takes {listed(entered)}."] if entered else []
    return Covariates(np.hstack(design), (*said, *cautions))
