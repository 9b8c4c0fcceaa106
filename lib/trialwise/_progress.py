"""Telling the reader what is taking time."""

import os
import shutil
import sys
from functools import cache
from pathlib import Path
from typing import Any

from tqdm import tqdm

BUILDING_SITE = "TRIALWISE_BUILDING_SITE"
COMPILING = "Compiling, once for this computer. It can take half a minute."
COMPILING_FLAG = "TRIALWISE_COMPILING_FLAG"  # Names a file that exists while a page compiles.
# What an output should show in a saved notebook, where that differs from the site.
NOTEBOOK_HTML = "application/vnd.trialwise.notebook+html"


def building_site() -> bool:
    """Whether this code is running to make a web page, with no reader watching."""
    return BUILDING_SITE in os.environ


def _can_erase() -> bool:
    """Whether a line can be drawn over, as in a terminal or a notebook and not in a log."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def progress(
    description: str, total: int | None = None, unit: str = "step", **options: Any
) -> "tqdm[Any]":
    """A bar that appears only when the work turns out to be slow."""
    options = {"delay": 2, "leave": not _can_erase(), "disable": building_site()} | options
    return tqdm(desc=description, total=total, unit=unit, **options)


@cache
def _say_once(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def say_compiling(started: bool) -> None:
    if flag := os.environ.get(COMPILING_FLAG):
        Path(flag).touch() if started else Path(flag).unlink(missing_ok=True)
    elif building_site() or sys.stderr is None:
        return
    elif _can_erase():
        # Padded, to cover any bar that is waiting for the compiler.
        width = shutil.get_terminal_size().columns - 1
        line = (COMPILING if started else "").ljust(width)[:width]
        print(f"\r{line}", end="" if started else "\r", file=sys.stderr, flush=True)
    else:
        _say_once(COMPILING)
