"""Writes the synthetic Excel 97 workbook. It needs xlwt."""

import datetime

if __name__ == "__main__":
    import xlwt

    book = xlwt.Workbook()
    trial, lookup = book.add_sheet("trial"), book.add_sheet("lookup")
    rows = [["arm", "time", "died"], ["C", 1.5, True], [None, 2, False], ["T", 3, True]]
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            lookup.write(number, column, cell)
            if cell not in ("C", None):
                trial.write(number, column, cell)
    trial.write_merge(1, 2, 0, 0, "C")
    trial.write(0, 3, "seen")
    trial.write(1, 3, datetime.date(2020, 1, 2), xlwt.easyxf(num_format_str="DD/MM/YYYY"))
    trial.row(3).hidden, lookup.visibility = True, 1
    book.save("synthetic.xls")
