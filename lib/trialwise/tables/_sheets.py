"""The cells of a workbook that hold something, sheet by sheet, as openpyxl and xlrd find them."""

import io
import itertools
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from trialwise.tables._limits import check_unpacked

NO_RESULT = (
    "The cell holds a formula with no stored result. Open the workbook in a spreadsheet and save "
    "it again."
)
ERROR = "The cell holds a formula's error."


@dataclass(frozen=True)
class Faulty:
    """A cell that is not empty, but has no value."""

    text: str
    cause: str


@dataclass
class Layout:
    """Filled in as the cells are read. Rows and columns count from 1, and ranges are inclusive."""

    hidden_rows: list[int] = field(default_factory=list)
    merged: list[tuple[int, int, int, int]] = field(
        default_factory=list
    )  # Top, bottom, left, right.


Cells = Iterator[tuple[int, int, object]]


@dataclass(frozen=True)
class Sheet:
    name: str
    visible: bool
    cells: Callable[[Layout], Cells]

    def extent(self) -> int:
        """0 if the sheet is empty, 1 if it starts as one row or column of notes, and 2 if not."""
        first = list(itertools.islice(self.cells(Layout()), 20_000))
        rows, columns = {cell[0] for cell in first}, {cell[1] for cell in first}
        return min(2, len(rows), len(columns), len(first) - len(rows) + 1)


def _xlsx_cells(book: Any, sheet: Any, layout: Layout) -> Cells:
    # openpyxl's public rows are padded to the sheet's size, and hide what is merged or hidden.
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):  # type: ignore[misc]
        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            if cell["data_type"] == "e":
                cell["value"] = Faulty(str(cell["value"] or ""), ERROR)
            elif cell["value"] is None and cell["data_type"] != "str":
                formula = element.find(FORMULA_TAG)
                if formula is not None:
                    cell["value"] = Faulty(f"={formula.text or '…'}", NO_RESULT)
            return cell

    with sheet._get_source() as source:
        formats = book._date_formats, book._timedelta_formats
        parser = Parser(source, sheet._shared_strings, True, book.epoch, *formats)
        for number, row in parser.parse():
            if parser.row_dimensions.pop(str(number), {}).get("hidden") in ("1", "true"):
                layout.hidden_rows.append(number)
            for cell in row:
                if cell["value"] not in (None, ""):
                    yield number, cell["column"], cell["value"]
        for span in parser.merged_cells.mergeCell if parser.merged_cells else []:
            layout.merged.append((span.min_row, span.max_row, span.min_col, span.max_col))


def xlsx_sheets(content: bytes) -> list[Sheet]:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_unpacked(sum(item.file_size for item in archive.infolist()), "workbook")
    book = openpyxl.load_workbook(
        io.BytesIO(content), read_only=True, data_only=True, keep_links=False
    )
    return [
        Sheet(sheet.title, sheet.sheet_state == "visible", partial(_xlsx_cells, book, sheet))
        for sheet in book.worksheets
    ]


def _xls_cells(book: Any, place: int, layout: Layout) -> Cells:
    import xlrd

    sheet = book.sheet_by_index(place)
    book.unload_sheet(place)
    layout.hidden_rows += [row + 1 for row, look in sheet.rowinfo_map.items() if look.hidden]
    layout.merged += [(a + 1, b, c + 1, d) for a, b, c, d in sheet.merged_cells]
    for row in range(sheet.nrows):
        for column, cell in enumerate(sheet.row(row), start=1):
            value = cell.value
            if cell.ctype == xlrd.XL_CELL_ERROR:
                value = Faulty(xlrd.error_text_from_code.get(value, ""), ERROR)
            elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
                value = bool(value)
            elif cell.ctype == xlrd.XL_CELL_DATE and 0 <= value < 2_958_466:  # The year 10000.
                value = xlrd.xldate_as_datetime(value, book.datemode)
            elif isinstance(value, float) and value.is_integer():
                value = int(value)
            if value != "":
                yield row + 1, column, value


def xls_sheets(content: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content,
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        logfile=io.StringIO(),
    )
    sheets = []
    for place, name in enumerate(book.sheet_names()):
        visible = not book.sheet_by_index(place).visibility
        book.unload_sheet(place)
        sheets.append(Sheet(name, visible, partial(_xls_cells, book, place)))
    return sheets
