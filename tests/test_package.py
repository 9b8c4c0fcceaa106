import re
import subprocess
import sys

import pytest

from trialwise import InputError, datasets
from trialwise._files import PACKAGE, ROOT
from trialwise._jit import kernel

TOPICS = {"regret", "medians", "practical", "summaries"}
FRONT = {"classroom", "reports", "cli", "explore", "reproduction", "validation", "_book"}


def test_importing_loads_nothing_heavy():
    code = "import sys, trialwise; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"numba", "matplotlib", "ipywidgets", "pandas"}


def test_imports_run_one_way():
    for path in PACKAGE.rglob("*.py"):
        home = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        if home not in FRONT | {"__init__", "__main__"}:
            used = re.findall(r"^ *from trialwise\.(\w+)", path.read_text("utf-8"), re.MULTILINE)
            assert not set(used) & (FRONT | TOPICS) - {home}, path


def test_kernels_compile_where_nothing_can_be_cached():
    namespace = {}
    # With no source file Numba finds no cache folder, as it does when none is writable.
    exec("def double(x): return 2 * x", namespace)
    assert kernel(namespace["double"])(4) == 8


def test_every_data_set_is_documented_with_its_columns():
    readme = (ROOT / "data" / "README.md").read_text("utf-8")
    for name in datasets.names():
        section = readme.split(f"## {name}\n")[1].split("\n## ")[0]
        assert all(f"`{column}`" in section for column in datasets.load(name))


def test_an_unknown_data_set_lists_the_known_ones():
    with pytest.raises(InputError, match=r"Choose from .*cao"):
        datasets.load("../README")
