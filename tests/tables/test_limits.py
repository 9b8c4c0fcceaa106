"""Awkward and oversized files, read in a process that has little memory to spare."""

import gzip
import io
import json
import struct
import subprocess
import sys
import zipfile

import pandas as pd
import pyreadstat
import pytest

from files_support import workbook

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on memory")
CAPPED = """
import json, pathlib, resource, sys, warnings
import openpyxl, psutil, pyreadstat
from trialwise import InputError, read_table
cap = psutil.Process().memory_info().vms + 300 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
warnings.simplefilter("ignore")
said = {}
for path in pathlib.Path(sys.argv[1]).iterdir():
    try:
        said[path.name] = str(read_table(path).shape)
    except (InputError, MemoryError) as error:
        said[path.name] = repr(error)
print(json.dumps(said))
"""
ROWS = [["arm", "time"], *[["C", 1]] * 2000]
EXPECTED = {
    "corner": "cell XFD1048576",
    "last column": "(2000, 3)",
    "merged sheet": "(2000, 2)",
    "diagonal": "scattered",
    "names only": "(2000, 2)",
    "gzip": "unpacks to more than the limit of 50 MB",
    "zip": "unpacks to more than the limit of 50 MB",
    "swollen workbook": "unpacks to more than the limit of 200 MB",
    "one long row": "as far as column 9,001 of row 3",
    "only commas": "limit of 50,000 columns",
    "commas below": "limit of 50,000 columns",
    "blank lines": "(1, 2)",
    "false stata": "claims 3,000,000 rows",
    "false spss": "limit is 50,000,000 cells",
}


def packed(content, name, into=b""):
    file = io.BytesIO(into)
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(name, content)
    return file.getvalue()


def files(folder):
    def cells(*places):
        return lambda book: [book["data"].cell(row, column, "x") for row, column in places]

    def merge(book):
        book["data"].merged_cells.add("D1:XFD1048576")

    table, lines = pd.DataFrame({"x": [1.0]}), b"C,1\n" * 15_000_000
    table.to_stata(stata := io.BytesIO(), write_index=False, version=114)
    pyreadstat.write_sav(table, folder / "false spss")
    spss = (folder / "false spss").read_bytes()
    spss = spss.replace(struct.pack("<2q", 1, 1), struct.pack("<2q", 1, 1_000_000_000))
    return {
        "corner": workbook(cells((1_048_576, 16_384)), data=ROWS),
        "last column": workbook(cells((1, 16_384)), data=ROWS),
        "merged sheet": workbook(merge, data=ROWS),
        "diagonal": workbook(cells(*((n, n) for n in range(3, 9000))), data=ROWS),
        "names only": workbook(cells(*((1, n) for n in range(3, 16_385))), data=ROWS),
        "gzip": gzip.compress(lines, 1),
        "zip": packed(lines, "trial.csv"),
        "swollen workbook": packed(bytes(201 * 2**20), "xl/media/x", workbook(data=ROWS[:2])),
        "one long row": b"arm,time\nC,1\nC" + b"," * 9000 + b"x\n" + b"C,1\n" * 100_000,
        "only commas": b"," * 40_000_000,
        "commas below": b"a,b\n" + b"C,1\n" * 999 + b"," * 40_000_000,
        "blank lines": b"arm,time\nC,1" + b"\n" * 3_000_000,
        "false stata": stata.getvalue()[:6] + struct.pack("<i", 3_000_000) + stata.getvalue()[10:],
        "false spss": spss[:80] + struct.pack("<i", 1_000_000_000) + spss[84:],
    }


@pytest.fixture(scope="module")
def said(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    for name, content in files(folder).items():
        (folder / name).write_bytes(content)
    return json.loads(subprocess.check_output([sys.executable, "-c", CAPPED, folder]))


@pytest.mark.parametrize("name", EXPECTED)
def test_each_is_read_or_refused_for_its_real_cause(said, name):
    assert EXPECTED[name] in said[name]
