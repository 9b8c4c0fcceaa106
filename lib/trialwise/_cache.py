"""Where compiled kernels and the chapters' results are kept. All of it can be made again."""

import atexit
import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

from trialwise._files import IN_CHECKOUT, PACKAGE, ROOT

CACHE = "TRIALWISE_CACHE"
SHARED = "TRIALWISE_SHARED"  # Names a folder that the pages of one build share.


def digest(*parts: str | bytes) -> str:
    """A short name for some contents, which changes if they do."""
    hashes = (hashlib.sha256(p if isinstance(p, bytes) else os.fsencode(p)).digest() for p in parts)
    return hashlib.sha256(b"".join(hashes)).hexdigest()[:16]


def is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not TemporaryFile, which on Windows retries a refusal almost for ever.
        probe = folder / f"probe-{os.urandom(8).hex()}"
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


@cache
def cache_folder() -> Path:
    named = os.environ.get(CACHE)
    choices = [
        *([Path(named).expanduser().resolve()] if named else []),
        *([ROOT / "_build" / "cache"] if IN_CHECKOUT else []),
        user_cache_path("trialwise", appauthor=False) / digest(str(PACKAGE)),
    ]
    if found := next(filter(is_writable, choices), None):
        return found
    # Nothing lasting is writable, as on some classroom servers.
    scratch = tempfile.mkdtemp(prefix="trialwise-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    return Path(scratch)


def once_a_build(compute: Callable[..., float]) -> Callable[..., float]:
    """Keep a slow number for this process, and for the other pages that are being run with it.

    A page is run again when a file that it loaded changes, so `compute` itself must load none.
    """

    def shared(*arguments: object) -> float:
        if SHARED not in os.environ:
            return compute(*arguments)
        file = Path(
            os.environ[SHARED], digest(compute.__module__, compute.__name__, repr(arguments))
        )
        if not file.exists():
            (draft := file.with_suffix(f".{os.getpid()}")).write_text(str(compute(*arguments)))
            draft.replace(file)
        return float(file.read_text())

    return cache(shared)
