"""Workbooks are written by openpyxl. Their XML is then edited into what other programs write."""

import io
import re
import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.utils.datetime import CALENDAR_MAC_1904
from support import read, samples

from workbench import DataError
from workbench.readers.clocks import as_seconds
from workbench.readers.containers.excel import markup

WAITS = [4.5, 6.25, 5.0, 7.5, 3.125, 8.0, 5.5, 6.0]
RUNS = [["run", "wait"], *map(list, enumerate(WAITS, 1))]


def workbook(rows, change=None, result="9.5", edit=str):
    """Every formula gets `result`, as if a spreadsheet had calculated it."""
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if change:
        change(book.active)
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(edited := io.BytesIO(), "w") as target:
        for name in source.namelist():
            text = source.read(name).decode()
            if "worksheets/" in name:
                text = edit(re.sub(r"</f><v ?(/>|></v>)", f"</f><v>{result}</v>", text))
            target.writestr(name, text)
    return edited.getvalue()


def codes(table):
    return {finding.code for finding in table.findings}


@pytest.mark.parametrize(
    "below",
    [
        [[None, "=AVERAGE(B2:B9)"], [None, "=_xlfn.STDEV.S($B$2:$B$9)"], [None, "=1.96*B11/SQRT(8)"]],
        [["Moyenne des essais", "=ROUND(SUM(Sheet!B2:B9)/8,2)"], ["niveau", 0.95]],
        [[], ["=AVERAGE(A2:A9)", "=AVERAGE(B2:B9)"]],
        [[9, "=(B2+B3+B4+B5+B6+B7+B8+B9)/8"]],
        [[99, "=MEDIAN(B2:B9)"]],
        [[None, "=SUBTOTAL(101,Table1[wait])"]],
        [[None, "=AVERAGE(waits)"]],
        [[None, None, "=AVERAGE(B:B)"]],
    ],
)
@pytest.mark.parametrize("result", ["9.5", ""])
def test_summary_formulas_are_not_runs(tmp_path, below, result):
    table = read(tmp_path, workbook(RUNS + below, result=result))
    assert table.frame["wait"].to_list() == WAITS
    assert codes(table) == {"summary_formulas"}


def test_subtotals_between_scenarios_and_a_summary_on_top(tmp_path):
    rows = [RUNS[0], [0, "=AVERAGE(B3:B11)"], *RUNS[1:5], [4, "=AVERAGE(B3:B6)"], *RUNS[5:], [8, "=AVERAGE(B8:B11)"]]
    table = read(tmp_path, workbook(rows))
    assert table.frame["wait"].to_list() == WAITS
    assert table.place(4) == 'data.csv, sheet "Sheet", row 8'


@pytest.mark.parametrize(
    "formula",
    [
        "=SUM(B$2:B{row})",
        "=MAX(C$1:C{above})+B{row}",
        "=SUM(A{row}:B{row})",
        "=AVERAGE(Raw!C20:C90)",
        "=B{row}/SUM(B:B)",
    ],
)
def test_calculated_columns_are_data(tmp_path, formula):
    rows = [[*run, formula.format(row=row, above=row - 1)] for row, run in enumerate(RUNS[1:], 2)]
    table = read(tmp_path, workbook([["run", "wait", "more"], *rows]))
    assert (table.frame["wait"].to_list(), codes(table)) == (WAITS, set())


def test_a_formula_that_was_dragged_down_is_stored_once(tmp_path):
    def shared(text):
        text = text.replace("<f>MAX(C$1:C1)</f>", '<f t="shared" ref="C2:C9" si="0">MAX(C$1:C1)</f>')
        return text.replace("<f>0</f>", '<f t="shared" si="0"/>')

    rows = [["run", "wait", "worst"], [*RUNS[1], "=MAX(C$1:C1)"], *([*run, "=0"] for run in RUNS[2:])]
    table = read(tmp_path, workbook([*rows, [None, "=SUM(B2:B9)"]], edit=shared))
    assert table.frame.rows() == [(*run, 9.5) for run in RUNS[1:]]


def test_a_summary_beside_the_table_takes_no_run_with_it(tmp_path):
    def beside(sheet):
        sheet["D1"], sheet["D2"], sheet["D3"], sheet["D9"] = "all", "=SUM(B2:B9)", "=D2/8", "=MAX(B2:B5)"

    assert read(tmp_path, workbook(RUNS, beside)).frame["wait"].to_list() == WAITS


def test_a_row_under_the_summary_that_looks_like_a_run_is_a_warning(tmp_path):
    assert "rows_below_summary" in codes(read(tmp_path, workbook([*RUNS, [None, "=SUM(B2:B9)"], [9, 0.95]])))
    covered = read(tmp_path, workbook([*RUNS, [9, 0.95], [None, "=SUM(B2:B10)"]]))
    assert (covered.frame.height, codes(covered)) == (9, {"summary_formulas"})


@pytest.mark.parametrize("result", ["", "0"])
def test_formulas_without_results_stop_only_what_needs_them(tmp_path, result):
    rows = [["run", "wait", "twice"], *([*run, f"=2*B{row}"] for row, run in enumerate(RUNS[1:], 2))]
    content = workbook(rows, result=result)
    with pytest.raises(DataError, match=r'row 2, column "twice": the formula has no stored result'):
        samples(tmp_path, content, "twice")
    assert samples(tmp_path, content, "wait")[0].sample.values.tolist() == WAITS
    assert codes(read(tmp_path, content)) == {"uncalculated_formulas"}
    assert samples(tmp_path, workbook(rows), "twice")[0].sample.values.tolist() == [9.5] * 8


@pytest.mark.parametrize("code", ["h:mm:ss", "[h]:mm:ss", "mm:ss.0", "d hh:mm"])
def test_durations_past_a_day(tmp_path, code):
    def shown(sheet):
        for cell in sheet["A"]:
            cell.number_format = code

    table = read(tmp_path, workbook([["stay"], [time(1, 30)], [timedelta(hours=26, seconds=0.5)], [70]], shown))
    assert as_seconds(table.frame["stay"]).to_list() == [5400, 93_600.5, 70 * 86_400]
    assert codes(table) == {"durations"}


@pytest.mark.parametrize(
    ("stays", "row"), [([0.5, time(1), time(2)], 2), ([time(1), time(2), 3], 4), ([1, time(1), 2.5], 3)]
)
def test_times_and_plain_numbers_in_one_column_are_not_averaged(tmp_path, stays, row):
    book = workbook([["stay", "beds"], *zip(stays, [4, 6, 5], strict=True)])
    with pytest.raises(DataError, match=f"row {row}, .* as a time, unlike its column"):
        samples(tmp_path, book, "stay")
    assert samples(tmp_path, book, "beds")[0].sample.values.tolist() == [4, 6, 5]


def test_a_plain_zero_among_times_and_a_time_in_the_title_are_sound(tmp_path):
    rows = [["Length", time(8)], [], ["stay", "beds"], [time(1), 4], [0, 6], [time(2), 5]]
    assert read(tmp_path, workbook(rows)).frame.rows() == [(time(1), 4), (time(0), 6), (time(2), 5)]


@pytest.mark.parametrize("code", ["yyyy-mm-dd", "h:mm"])
@pytest.mark.parametrize("from_1904", [False, True])
def test_timestamps_however_they_are_shown(tmp_path, code, from_1904):
    def shown(sheet):
        sheet["A2"].number_format = sheet["A3"].number_format = code
        if from_1904:
            sheet.parent.epoch = CALENDAR_MAC_1904

    stamps = [datetime(2024, 2, 29), datetime(2024, 3, 1, 8, 0, 1, 250_000)]
    (found,) = samples(tmp_path, workbook([["at"], *zip(stamps)], shown), "at")
    assert found.sample.values.tolist() == [(stamp - datetime(1970, 1, 1)).total_seconds() for stamp in stamps]


def test_a_merged_scenario_holds_for_its_rows_but_a_merged_name_is_no_unit(tmp_path):
    def merge(sheet):
        for span in ("A1:A2", "A3:A4", "A5:A6"):
            sheet.merge_cells(span)

    rows = [["policy", "wait"], [None, "min"], ["a", 1], [None, 2], ["b", 3], [None, 4], [None, 5]]
    table = read(tmp_path, workbook(rows, merge))
    assert table.frame["policy"].to_list() == ["a", "a", "b", "b", None]
    assert codes(table) == {"merged_cells", "units_row"}


def test_a_stray_cell_is_left_out(tmp_path):
    table = read(tmp_path, workbook(RUNS, lambda sheet: sheet.cell(1_048_576, 16_384, 1)))
    assert table.frame.rows() == list(enumerate(WAITS, 1))
    assert "XFD1048576" in table.findings[0].message


@pytest.mark.parametrize("keys", [{}, {"decimal": ","}])
def test_text_with_decimal_commas_does_not_change_real_numbers(tmp_path, keys):
    content = workbook([["run", "wait"], [1, 1.234], [2, "0,5"], [3, 2.125]])
    assert samples(tmp_path, content, "wait", **keys)[0].sample.values.tolist() == [1.234, 0.5, 2.125]


DIALECTS = {
    "plain": str,
    "prefixed": lambda text: re.sub(r"<(/?)(?=\w)", r"<\1x:", text).replace("xmlns=", "xmlns:x="),
    "no places": lambda text: re.sub(r' r="\w+"', "", text),
    "indented": lambda text: re.sub(r"><(?!/t>)", ">\n  <", text),
    "commented": lambda text: text.replace("</sheetData>", '<!-- <c r="A9"><v>1</v></c> --></sheetData>'),
    "single quotes": lambda text: re.sub(r'="([^"]*)"', r"='\1'", text),
}


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize("block", [900, 10**6])
def test_any_spelling_of_the_xml_gives_the_cells_written(tmp_path, monkeypatch, dialect, block):
    monkeypatch.setattr(markup, "_BYTES_AT_ONCE", block)
    rich = CellRichText("a ", TextBlock(InlineFont(b=True, color="FF0000"), "b"), " c")
    rows = [["A & <é>", 2**53 + 1, 0.1234567890123456, True], [rich, 2**53, 1e-300, False], ['say "x"', 3, -2.0, True]]

    def edit(text):  # openpyxl writes 16 digits at most
        return DIALECTS[dialect](text.replace("9007199254740992", "9007199254740993", 1))

    table = read(tmp_path, workbook([["ward", "id", "wait", "seen"], *rows], edit=edit))
    assert table.frame.rows() == [(str(row[0]), *row[1:]) for row in rows]


def test_shared_strings_with_and_without_a_parser():
    items = '<si><t xml:space="preserve"> a &amp; b</t></si>\n'
    items += "<si><r><t>c </t></r>\n <r><t>d</t></r><rPh><t>x</t></rPh></si>"
    for last in ("<si><t/></si>", "<si/>"):
        assert markup.shared_strings(f"<sst>{items}{last}</sst>".encode()).to_list() == [" a & b", "c d", ""]


def test_a_sheet_that_is_cut_short_is_refused(tmp_path):
    with pytest.raises(DataError, match="not a valid xlsx"):
        read(tmp_path, workbook(RUNS, edit=lambda text: text[: text.index('<row r="7"')]))


def test_times_of_day_are_compared_as_times(tmp_path):
    content = workbook([["booked", "wait"], [time(8), 1], [time(9, 15), 2], [time(10), 30], [time(13), 40]])
    assert samples(tmp_path, content, "wait", where='booked < "9:30"')[0].sample.values.tolist() == [1, 2]
    assert samples(tmp_path, content, "booked / 3600")[0].sample.values.tolist() == [8, 9.25, 10, 13]


def test_dates_around_the_leap_day_that_excel_invents(tmp_path):
    days = [datetime(1900, 1, 1, 6), datetime(1900, 2, 28), datetime(1900, 3, 1), datetime(2025, 3, 9)]
    content = workbook([["at", "n"], *([day, 1.5] for day in days)])
    expected = [(day - datetime(1970, 1, 1)).total_seconds() for day in days]
    assert samples(tmp_path, content, "at")[0].sample.values.tolist() == expected


@pytest.mark.parametrize("edit", [str, lambda text: text.replace("<sheetData>", "<sheetData><!-- -->")])
@pytest.mark.parametrize(("row", "expected"), [(3, {"hidden_cells"}), (40, set())])
def test_hidden_rows_count_and_get_a_note(tmp_path, edit, row, expected):
    table = read(tmp_path, workbook(RUNS, lambda sheet: setattr(sheet.row_dimensions[row], "hidden", True), edit=edit))
    assert (table.frame["wait"].to_list(), codes(table)) == (WAITS, expected)


def test_a_hidden_sheet_is_read_only_by_name(tmp_path):
    def add_hidden(sheet):
        old = sheet.parent.create_sheet("Old")
        old.sheet_state = "hidden"
        for row in [["wait"], [1], [2]]:
            old.append(row)

    assert read(tmp_path, workbook(RUNS, add_hidden)).frame["wait"].to_list() == WAITS
    assert read(tmp_path, workbook(RUNS, add_hidden), sheet="Old").frame["wait"].to_list() == [1, 2]
    with pytest.raises(DataError, match="Set `sheet`"):
        read(tmp_path, workbook([["wait"], ["3.5"], ["4.5"]], add_hidden))
