"""The reader of workbooks, held against openpyxl and against what five writers were given."""

from datetime import datetime

import openpyxl
import pandas
import plait
import pytest
import sample_book
import xlsxwriter
from common import SOURCE
from sample_book import DATED, DAYS, NAME, Y

MODEL = plait.Model("initial { x ~ normal(0, 1) } transition { x ~ normal(x, 1) }"
                    "observation { y ~ normal(x, 1e15) }")  # fmt: skip
LIBRARIES = ["openpyxl", "xlsxwriter"]
PROGRAMS = ["libreoffice", "gnumeric"]
EARLY = ["1850", "1900", "across 1900"]


def fit(file, **options):
    data = {"file": str(file), **options}
    return plait.run(MODEL, data, sampler="filter", chains=1, draws=1, seed=1, quiet=True)


def read(file, **options):
    """The times and values that Plait reads. Times are dates where they are written as such."""
    table = pandas.read_csv(fit(file, **options).folder / "predictive.csv")
    dated = not pandas.api.types.is_numeric_dtype(table.time)
    times = [datetime.fromisoformat(time) if dated else time for time in table.time]
    return times, pytest.approx(list(table.observed), rel=1e-14)


def by_openpyxl(file, title, first_row, time, value):
    sheet = openpyxl.load_workbook(file, read_only=True, data_only=True)[title]
    sheet.reset_dimensions()
    rows = list(sheet.iter_rows(min_row=first_row, values_only=True))
    return [row[time] for row in rows], [row[value] for row in rows]


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    files = {file.stem: file for file in (SOURCE / "tests/fixtures/workbooks").glob("*.xlsx")}
    for engine in LIBRARIES:
        files[engine] = tmp_path_factory.mktemp(engine) / "book.xlsx"
        sample_book.write(files[engine], engine)
    return files


@pytest.fixture
def book(tmp_path):
    """Writes rows with XlsxWriter. `change` gets the workbook and the sheet before it is closed."""

    def write(rows, merged=(), change=None, **options):
        file = tmp_path / "book.xlsx"
        with xlsxwriter.Workbook(file, {"default_date_format": "d mmm yy", **options}) as workbook:
            sheet = workbook.add_worksheet()
            for cells in merged:
                sheet.merge_range(cells, None)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if change:
                change(workbook, sheet)
        return file

    return write


@pytest.mark.parametrize(
    ("writer", "title"),
    [(writer, title) for writer in LIBRARIES + PROGRAMS for title in DATED]
    + [("openxlsx", title) for title in ["iso", "hours", "1850"]],
)
def test_dates_and_numbers_are_those_that_were_written(books, writer, title):
    seen = read(books[writer], sheet=title)
    assert seen == (DATED[title][0], Y)
    # openpyxl gives a duration its own type, and takes every writer's early dates for its own.
    if title != "duration" and (writer == "openpyxl" or title not in EARLY):
        assert seen == by_openpyxl(books[writer], title, 2, 0, 1)


@pytest.mark.parametrize("writer", [*LIBRARIES, *PROGRAMS, "openxlsx"])
def test_a_merged_label_holds_for_all_its_rows(books, writer):
    seen = read(books[writer], sheet="index", where={"town": "B"})
    assert seen == (DAYS, Y)
    assert seen == by_openpyxl(books[writer], "index", 7, 1, 2)


@pytest.mark.parametrize("writer", LIBRARIES + PROGRAMS)
def test_levels_and_escapes_in_names(books, writer):
    seen = read(books[writer], sheet="levels", time="t", columns="Close B")
    assert seen == (DAYS, Y) and seen == by_openpyxl(books[writer], "levels", 4, 0, 4)
    seen = read(books[writer], sheet="names", columns=NAME.replace("\r\n", " "))
    assert seen == (DAYS, Y) and seen == by_openpyxl(books[writer], "names", 4, 27, 28)


@pytest.mark.parametrize("writer", LIBRARIES)
def test_formulas_that_were_never_calculated_are_refused_where_they_are_read(books, writer):
    with pytest.raises(plait.InputError, match='line 2, column "y": "a formula with no saved'):
        read(books[writer], sheet="formulas")
    with pytest.warns(plait.PlaitWarning, match="cell C2 is a formula that was never calculated"):
        assert read(books[writer], sheet="formulas", columns="x") == (DAYS, Y)


@pytest.mark.parametrize("writer", PROGRAMS)
def test_formulas_are_read_once_a_spreadsheet_has_saved_them(books, writer):
    seen = read(books[writer], sheet="formulas")
    assert seen == (DAYS, Y) and seen == by_openpyxl(books[writer], "formulas", 2, 0, 2)


def test_a_zero_among_given_results_is_doubted_and_an_array_is_refused_whole(book):
    rows = [["t", "x", "y"], [1, 5], [2, 0]]

    def give_results(_, sheet):
        for row in (1, 2):
            sheet.write_formula(row, 2, f"=B{row + 1}", None, rows[row][1])

    with pytest.warns(plait.PlaitWarning, match="cell C3 gives 0"):
        assert read(book(rows, change=give_results)) == ([1, 2], [5, 0])
    array = book(rows, change=lambda _, sheet: sheet.write_array_formula("B2:C3", "{=A2:A3*2}"))
    with pytest.raises(plait.InputError, match="no saved value"):
        read(array)


def test_times_that_are_formulas_are_not_passed_over(book):
    rows = [["when", "y"], [DAYS[0], 1], ["=A2+7", 2], ["=A3+14", 3]]
    with pytest.raises(plait.InputError, match="cell A3 .* may hold the times.*data.time"):
        read(book(rows))
    rows = [["row", "k", "y"], ["=ROW()", 1, 5], ["=ROW()", 2, 6]]
    with pytest.raises(plait.InputError, match="data.time"):
        read(book(rows))
    assert read(book(rows), time="k", columns="y") == ([1, 2], [5, 6])


def test_a_clock_is_part_of_the_time_only_where_dates_repeat(book):
    def write_clocks(workbook, sheet):
        sheet.write_column("B2", [0.5, 0.75, 0], workbook.add_format({"num_format": "h:mm"}))

    def dated(days):
        rows = [["date", "time", "y"], *([day, None, 7] for day in days)]
        return book(rows, change=write_clocks)

    times = [datetime(2024, 2, 27, 12), datetime(2024, 2, 27, 18), DAYS[1]]
    assert read(dated([DAYS[0], DAYS[0], DAYS[1]])) == (times, [7, 7, 7])
    assert read(dated(DAYS[:3]), time="date", columns="time") == (DAYS[:3], [0.5, 0.75, 0])


def test_the_calendar_of_1904_iso_cells_and_inline_text(book, tmp_path):
    days = [datetime(1903, 12, 31), datetime(1904, 1, 1), datetime(1904, 1, 2)]
    rows = [["t", "y"], *zip(days, Y, strict=False)]
    assert read(book(rows, date_1904=True, constant_memory=True)) == (days, Y[:3])
    iso = openpyxl.Workbook(iso_dates=True)
    for row in rows:
        iso.active.append(row)
    iso.save(tmp_path / "iso.xlsx")
    assert read(tmp_path / "iso.xlsx") == (days, Y[:3])


@pytest.mark.parametrize("code", [14, 17, 22, 27, 34, 36, 55, 58, 71, 81, "[$-411]ge", "bbbb"])
def test_the_date_formats_of_other_languages(tmp_path, code):
    workbook = openpyxl.Workbook()
    for row in [["t", "y"], [45349, 1], [45350, 2]]:
        workbook.active.append(row)
    for cell in workbook.active["A"][1:]:
        cell.number_format = str(code)
        if isinstance(code, int):
            cell._style.numFmtId = code
    workbook.save(tmp_path / "book.xlsx")
    assert read(tmp_path / "book.xlsx") == (DAYS[:2], [1, 2])


def test_the_day_that_only_excel_has_is_refused(book):
    def write_days(workbook, sheet):
        sheet.write_column("A2", [59, 60, 61], workbook.add_format({"num_format": 14}))

    with pytest.raises(plait.InputError, match="1900-02-29"):
        read(book([["date", "y"], [0, 1], [0, 2], [0, 3]], change=write_days))


@pytest.mark.parametrize(
    ("text", "options", "value"),
    [("0,5", {}, 0.5), ("1.234,5", {}, 1234.5), ("0.5", {}, 0.5), (7, {"decimal": ","}, 7)]
    + [("1,234", {"decimal": mark}, value) for mark, value in [(",", 1.234), (".", 1234)]],
)
@pytest.mark.filterwarnings("error:.*taken to group:plait.PlaitWarning")
def test_a_stored_number_is_the_same_in_any_locale(book, text, options, value):
    stored = [1.234, -2.345e-9, 3.456]
    file = book([["t", "y"], *enumerate([*stored, text])])
    assert read(file, **options)[1] == [*stored, value]


def test_text_in_another_column_changes_no_number_and_a_doubtful_comma_is_told(book):
    file = book([["t", "y", "notes"], [1, 1.234, "1,2"], [2, 2.345]])
    assert read(file)[1] == [1.234, 2.345]
    with pytest.warns(plait.PlaitWarning, match='cell B3 is the text "1,234".*data.decimal'):
        read(book([["t", "y"], [1, 0.5], [2, "1,234"]]))


def test_hidden_sheets_give_way_and_hidden_rows_are_noted(book):
    def hide(workbook, sheet):
        sheet.set_row(1, options={"hidden": True})
        for title, way in [("old", "hide"), ("secret", "very_hidden")]:
            other = workbook.add_worksheet(title)
            other.write_column(0, 0, ["y", 8, 9])
            getattr(other, way)()

    file = book([["t", "y"], [1, 5], [2, 6]], change=hide)
    assert read(file)[1] == [5, 6]
    assert "1 hidden row is read too" in fit(file).info()["notes"]["data"]
    assert read(file, sheet="secret")[1] == [8, 9]
    with pytest.raises(plait.InputError, match="one of old, secret"):
        read(book([["Read me"]], change=hide))


def test_merged_titles_and_notes_stay_out_of_the_names(book):
    head = [["Table 3: cases and deaths"], ["t", "Cases", None, "Deaths", None, "Total"]]
    body = [[1, 1, 2, 3, 4, 10], [2, 5, 6, 7, 8, 26], [], ["Source: the ministry"]]
    merged = ["A1:F1", "A2:A3", "B2:C2", "D2:E2", "F2:F3", "A7:F7"]
    file = book([*head, [None, "Men", "Women", "Men", "Women"], *body], merged)
    assert read(file, time="t", columns="Deaths Men") == ([1, 2], [3, 7])
    assert read(file, columns="Total") == ([1, 2], [10, 26])
    file = book([*head, [None, "Mild", "Severe", "Early", "Late"], *body], merged)
    assert read(file, columns="Early") == ([1, 2], [3, 7])


def test_years_merged_over_quarters_are_times(book):
    rows = [[None, 2023, None, None, 2024], ["Series", "Q2", "Q3", "Q4", "Q1"], ["y", 1, 2, 3, 4]]
    quarters = [datetime(2023, month, 1) for month in (4, 7, 10)] + [datetime(2024, 1, 1)]
    assert read(book(rows, ["B1:D1"])) == (quarters, [1, 2, 3, 4])


def test_cells_that_are_merged_for_room_or_hide_a_value_count_once(book):
    rows = [["t", "v"], [1, 5], [], [2, 6, 99], [None, 99]]
    file = book(rows, ["B1:C1", "A2:A3", "B2:C3", "A4:A5", "B4:C5"])
    assert read(file) == ([1, 2], [5, 6])
