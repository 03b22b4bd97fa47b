import io
import zipfile
from datetime import datetime

import openpyxl
import pandas as pd
import pytest

from fuzzyinv.tables.reader import read_table
from fuzzyinv.tables.workbook import to_xlsx

HEADER = ["item", "demand", "order_cost", "holding_cost", "decay"]
COSTS = ["-p", "order_cost", 40, "-p", "holding_cost", 0.1]


def workbook(rows, *merged, change=lambda book: None):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    change(book)
    book.save(buffer)
    return buffer.getvalue()


def edited(data, *replacements):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            part = old.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
            for before, after in replacements:
                part = part.replace(before, after)
            new.writestr(name, part)
    return buffer.getvalue()


def test_a_merged_cell_holds_its_value_throughout(cli, file):
    rows = [["Stock list"], HEADER, ["a", 1300, 8, 0.225, 2], ["b", 1300, 8, 0.225]]
    result = cli("solve", file(workbook(rows, "A1:E1", "E3:E4")))
    assert result.numbers("decay") == [2, 2] and len(set(result.numbers("optimal_quantity"))) == 1


def test_merging_for_layout_makes_no_row_column_or_header(file):
    rows = [["Sales"], ["Datum", "rye", None, "bun"], ["2026-03-09", 4, None, 5], []]
    data = workbook(rows, "A1:D1", "B2:C2", "A3:A4", "B3:C4", "D3:D4")
    cells = read_table(file(data), ["date"]).cells
    assert cells.to_dict("list") == {"Datum": ["2026-03-09"], "rye": [4], "bun": [5]}


@pytest.mark.parametrize("stored", [b"<v />", b"", b"<v>0</v>"])
def test_a_formula_that_was_never_calculated_is_not_0(stored, cli, file):
    data = workbook([HEADER, ["a", 1300, 8, 0.225, "=1+1"], ["b", 1300, 8, 0.225, 0]])
    result = cli("solve", file(edited(data, (b"<v />", stored))))
    assert result.status == 2 and "cell E2 was never calculated" in result.err and "save it" in result.err
    assert result.table["error"].map(bool).tolist() == [True, False]


def test_a_calculated_0_or_empty_text_is_a_value(cli, file):
    data = workbook([HEADER, ["a", 1300, 8, 0.225, "=1-1"], ["b", 1300, 8, 0.225, '=""']])
    saved = edited(
        data,
        (b"1-1</f><v />", b"1-1</f><v>0</v>"),
        (b'<c r="E3"', b'<c r="E3" t="str"'),
        (b'fullCalcOnLoad="1"', b""),
    )
    result = cli("solve", file(saved))
    assert result.status == 0 and "never" not in result.err


def test_formats_far_from_the_table_are_no_part_of_it(cli, file):
    def formatted(book):
        for cell in ("XFD1", "D7000"):
            book.active[cell].number_format = "0.00"

    result = cli("solve", file(workbook([HEADER, ["a", 1300, 8, 0.225, 0]], change=formatted)))
    assert result.numbers("optimal_quantity") == pytest.approx([304.04678])


def test_of_two_like_sheets_one_must_be_chosen(cli, file):
    def second(book):
        south = book.create_sheet("South")
        south.append(HEADER)
        south.append(["b", 5200, 8, 0.225, 0])

    path = file(workbook([HEADER, ["a", 1300, 8, 0.225, 0]], change=second))
    assert "choose one with --sheet" in cli("solve", path).err
    assert cli("solve", path, "--sheet", "South").table["item"].tolist() == ["b"]
    assert "'Sheet', 'South'" in cli("solve", path, "--sheet", "North").err


def test_escapes_are_decoded_and_written(file):
    data = workbook([["item"], ["a_x000D_\nb"], ["_xD83E__xDD50_"]])
    assert read_table(file(data), []).cells["item"].tolist() == ["a\r\nb", "🥐"]
    names = ["a\r\nb", "_x0041_", "_x005F_x0041_"]
    assert read_table(file(to_xlsx(pd.DataFrame({"item": names}))), []).cells["item"].tolist() == names


def test_day_numbers_from_1904(cli, file):
    rows = [["date", "demand"], [44628, 1], [datetime(2026, 3, 10), 1]]
    data = workbook(rows, change=lambda book: setattr(book, "epoch", datetime(1904, 1, 1)))
    assert cli("plan", file(data), *COSTS).table["date"].tolist() == ["2026-03-09", "2026-03-10"]


@pytest.mark.parametrize(
    "frame",
    [pd.DataFrame({"item": [text]}) for text in ("a\uffff", "a\ufffe", "a\x01", "🥐" * 20_000)]
    + [pd.DataFrame([range(16_385)])],
)
def test_no_workbook_is_written_that_could_not_be_opened(frame):
    with pytest.raises(ValueError, match="write a CSV file"):
        to_xlsx(frame)


def test_strict_open_xml_is_named(cli, file):
    strict = edited(
        workbook([HEADER, ["a", 1300, 8, 0.225, 2]]),
        (b"schemas.openxmlformats.org/spreadsheetml/2006/main", b"purl.oclc.org/ooxml/spreadsheetml/main"),
        (b"schemas.openxmlformats.org/officeDocument/2006/", b"purl.oclc.org/ooxml/officeDocument/"),
    )
    result = cli("solve", file(strict))
    assert result.status == 2 and "Strict Open XML" in result.err
