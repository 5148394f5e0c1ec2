"""A workbook with what is hard to read in one. As a program, it writes two files of it."""

import sys
from datetime import datetime, timedelta

import pandas

Y = [0.1 + 0.2, -1234.5, 3e-7, 4e15, 5]
DAYS = [datetime(2024, 2, 27) + timedelta(days=k) for k in range(5)]
HOURS = [datetime(2024, 2, 29, 22) + timedelta(minutes=70 * k) for k in range(5)]
MONTHS = [datetime(2023, 8 + k, 1) for k in range(5)]
# Each sheet has the columns t and y. These have the times, and the format that shows them.
DATED = {
    "iso": (DAYS, "yyyy-mm-dd"),
    "long": (DAYS, r"[$-F800]dddd\,\ mmmm\ dd\,\ yyyy"),
    "month alone": (MONTHS, "mmmm"),
    "hours": (HOURS, "m/d/yy h:mm AM/PM"),
    "clock alone": (HOURS, "hh:mm:ss"),
    "1850": ([datetime(1850, 1 + k, 1) for k in range(5)], "yyyy-mm-dd"),
    "1900": ([datetime(1900, 2, 26) + timedelta(days=k) for k in range(5)], "yyyy-mm-dd"),
    "across 1900": ([datetime(1898 + k, 1, 15) for k in range(5)], "yyyy-mm-dd"),
    "no date": ([1, 2, 3, 4, 5], '[Red]0.0" days";0.00E+00'),
    "duration": ([400, 400.5, 401, 401.5, 402], "[h]:mm"),
}
NAME = 'a\r\nb, "c" <&> é\U0001f40b'


def write(path, engine, **options):
    with pandas.ExcelWriter(path, engine=engine, engine_kwargs=options) as writer:
        for title, (times, code) in DATED.items():
            pandas.DataFrame({"t": times, "y": Y}).to_excel(writer, sheet_name=title, index=False)
            sheet = writer.sheets[title]
            for row, time in enumerate(times, 1):
                if engine == "openpyxl":
                    sheet.cell(row + 1, 1).number_format = code
                else:
                    sheet.write(row, 0, time, writer.book.add_format({"num_format": code}))
        levels = pandas.MultiIndex.from_product([["Open", "Close"], ["A", "B"]], names=["P", "Q"])
        prices = pandas.DataFrame([[1, 2, 3, y] for y in Y], pandas.Index(DAYS, name="t"), levels)
        prices.to_excel(writer, sheet_name="levels")
        towns = pandas.MultiIndex.from_product([["A", "B"], DAYS], names=["town", "t"])
        pandas.DataFrame({"y": [0] * 5 + Y}, towns).to_excel(writer, sheet_name="index")
        names = pandas.DataFrame({"t": DAYS, NAME: Y})
        names.to_excel(writer, sheet_name="names", index=False, startrow=2, startcol=27)
        formulas = pandas.DataFrame({"t": DAYS, "x": Y, "y": [f"=B{k}+0" for k in range(2, 7)]})
        formulas.to_excel(writer, sheet_name="formulas", index=False)


if __name__ == "__main__":
    # LibreOffice would take the serial numbers of early 1900 for other days.
    write(sys.argv[1], "openpyxl", iso_dates=True)
    write(sys.argv[2], "xlsxwriter")
