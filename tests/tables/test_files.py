import csv
import io
import os
import tracemalloc
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

from fuzzyinv.tables import limits
from fuzzyinv.tables.reader import read_table

ROWS = [
    ["item", "demand", "order_cost", "holding_cost", "decay", "spoilage_cost"],
    ["Crème fraîche", 1300, 8, 0.225, 2, 0.75],
    ["007", 52.5, 40, 1.5, 0, 0],
]
CLEAN = "".join(",".join(map(str, row)) + "\n" for row in ROWS)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
HEADER = "demand,order_cost,holding_cost"


def workbook(*sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


VARIANTS = {
    "mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16, big end first": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "Windows": EUROPEAN.replace("\n", "\r\n").replace("1300", "1.300,0").encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "sep line": "sep=;\n" + EUROPEAN,
    "title": "Demand\n\nStock list, March;;\n;;\n" + EUROPEAN.replace("\n007", "\n;;;;;\n \n007"),
    "headers": CLEAN.replace("order_cost,holding_cost", "Order Cost (€), HOLDING-COST "),
    "currency": CLEAN.replace("1300,8,", '"1,300",$8.00,').replace(",40,", ",40 EUR,"),
    "spaces": EUROPEAN.replace("1300;8;0,225;2", "1\u202f300;8,00\xa0€;0,225;200%"),
    "thousands by the other numbers": EUROPEAN.replace("1300", "1.300"),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "xlsx": workbook([["Notes"]], [["Stock list"], [], *ROWS]),
}


@pytest.mark.parametrize("name", VARIANTS)
def test_files_as_people_save_them(name, cli, file):
    result = cli("solve", file(VARIANTS[name]))
    assert result.status == 0 and result.table["item"].tolist() == ["Crème fraîche", "007"]
    assert result.numbers("optimal_quantity") == pytest.approx([112.858904, 52.915026])


@pytest.mark.parametrize("text", ["demand;order_cost;holding_cost\n1.300;8;2", f'{HEADER}\n"1,300",8,2'])
def test_an_open_decimal_mark_needs_the_option(text, cli, file):
    refused = cli("solve", file(text))
    assert refused.status == 2 and "row 2" in refused.err and "--decimal comma" in refused.err
    demands = [
        cli("solve", file(text), "--decimal", mark).numbers("demand")[0] for mark in ("point", "comma")
    ]
    assert demands == ([1.3, 1300] if "1.300" in text else [1300, 1.3])


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("1'300.5", "1300.5"),
        ("1,00,000", "100000"),
        ("(5)", "-5"),
        ("1,5E+03", "1.5E+03"),
        ("0,1~0,2~1.000", "0.1~0.2~1000"),
        ("1,2,3", "1,2,3"),
    ],
)
def test_other_spellings_of_numbers(text, plain, cli, file):
    assert cli("solve", file(f'{HEADER}\n"{text}",8,2')).table["demand"][0] == plain


def test_a_value_that_contradicts_the_mark_is_a_bad_row(cli, file):
    result = cli("solve", file(EUROPEAN.replace("52,5", "52.5")), "--decimal", "comma")
    assert result.status == 2 and "demand is '52.5" in result.table["error"][1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "it is empty"),
        (HEADER, "no rows"),
        (f'{HEADER}\n"1,2,3\n4,5,6', "quotation mark"),
        (f"{HEADER},Demand\n1,2,3,4", "both give demand"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\r\x81\0\0\0", "neither xlsx nor text"),
        (b"\xd0\xcf\x11\xe0", "save it as xlsx"),
        pytest.param(workbook(ROWS)[:900], "damaged workbook", id="cut short"),  # its bytes hold the time
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_file_that_cannot_be_read(content, message, cli, file):
    result = cli("solve", file(content))
    assert result.status == 2 and message in result.err


def test_the_size_limits(cli, file, monkeypatch):
    assert (limits.MOST_BYTES, limits.MOST_ROWS) == (10**9, 5_000_000)
    monkeypatch.setattr(limits, "MOST_ROWS", 5000)
    assert "limit of 5,000 rows" in cli("solve", file(HEADER + "\n1" * 5001)).err
    monkeypatch.setattr(limits, "MOST_BYTES", 3000)
    assert "limit of 3,000 bytes" in cli("solve", "table.csv").err


def test_a_workbooks_errors_and_uncomputed_formulas_are_not_taken_for_blanks(cli, file):
    rows = [ROWS[0], ["a", 1, 1, 1, "#DIV/0!"], ["b", 1, 1, 1, "=B2*2"]]
    errors = cli("solve", file(workbook(rows))).table["error"]
    assert "#DIV/0!" in errors[0] and "=B2*2" in errors[1]


def test_a_workbooks_dates(cli, file):
    rows = [["date", "demand"], [datetime(2026, 3, 1), 1.125], [datetime(2026, 3, 2), 3]]
    result = cli("plan", file(workbook(rows)), "-p", "order_cost", 1, "-p", "holding_cost", 1)
    assert result.table[["date", "demand"]].values.tolist() == [["2026-03-01", "1.125"], ["2026-03-02", "3"]]


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx"])
def test_text_stays_text_and_reads_back(suffix, cli, file):
    names = ["=1+1", "@x", "+49 30", "007", "-5", "NA", "#N/A", "'tis", 'a "b",\nc']
    text = io.StringIO()
    csv.writer(text).writerows([["=h", *HEADER.split(",")], *([name, 1300, 8, 0.225] for name in names)])
    direct = cli("solve", file(text.getvalue()))
    assert direct.table["'=h"].tolist() == ["'" + name for name in names[:3]] + names[3:]
    assert cli("solve", "table.csv", "--output", f"out.{suffix}").out == ""
    assert cli("solve", f"out.{suffix}").out == direct.out
    if suffix == "xlsx":
        sheet = openpyxl.load_workbook("out.xlsx").active
        assert [(cell.value, cell.data_type) for cell in sheet["A"]] == [
            (name, "s") for name in ["=h", *names]
        ]
        assert sheet["B2"].value == 1300


def test_the_output_never_replaces_the_input(cli, file, tmp_path):
    assert "which is the input" in cli("solve", file(CLEAN), "--output", "./table.csv").err
    try:
        (tmp_path / "link.csv").symlink_to("table.csv")
    except OSError:
        pytest.skip("this needs symbolic links")
    assert "which is the input" in cli("solve", "table.csv", "--output", "link.csv").err
    assert (tmp_path / "table.csv").read_text(encoding="utf-8") == CLEAN


def test_a_failed_write_leaves_the_earlier_file(cli, file, tmp_path, monkeypatch):
    def full(*arguments):
        raise OSError(28, "No space left on device")

    earlier = file("earlier", "out.csv")
    monkeypatch.setattr(os, "replace", full)
    result = cli("solve", file(CLEAN), "--output", earlier)
    assert result.status == 1 and "No space left" in result.err and earlier.read_bytes() == b"earlier"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.csv", "table.csv"]


def test_a_guessed_encoding_is_said_and_can_be_given(cli, file):
    path = file("item;demand;order_cost;holding_cost\nмолоко;1300;8;0,225\n".encode("cp1251"))
    guessed, given = cli("solve", path), cli("solve", path, "--encoding", "cp1251")
    assert "is a guess: cp1252, which gives 'ìîëîêî'" in guessed.err and "--encoding" in guessed.err
    assert given.table["item"][0] == "молоко" and "guess" not in given.err
    for wrong, message in [("utf-8", "nor text in utf-8"), ("rot13", "--encoding is 'rot13'")]:
        assert message in cli("solve", path, "--encoding", wrong).err
    assert "guess" not in cli("solve", file(CLEAN)).err


@pytest.mark.parametrize("encoding", ["utf-16-be", "utf-16-le", "cp850"])
def test_any_other_encoding_must_be_named(encoding, cli, file):
    path = file(CLEAN.replace("007", "Müsli").encode(encoding))
    refused = cli("solve", path)
    assert refused.status == 2 and "--encoding" in refused.err and refused.err.count("\n") == 1
    assert cli("solve", path, "--encoding", encoding).table["item"].tolist() == ["Crème fraîche", "Müsli"]


def test_a_small_file_reserves_little_memory(file):
    tracemalloc.start()
    read_table(file(CLEAN), ["item"])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize(("limit", "most"), [("MOST_ROWS", 2), ("MOST_CELLS", 12)])
def test_a_table_of_exactly_the_limit_is_read(kind, limit, most, cli, file, monkeypatch):
    path = file("Title\n" + CLEAN if kind == "csv" else workbook([["Title"], *ROWS]))
    monkeypatch.setattr(limits, limit, most)
    assert cli("solve", path).status == 0
    monkeypatch.setattr(limits, limit, most - 1)
    assert "past the size limit" in cli("solve", path).err


@pytest.mark.parametrize("command", [["solve"], ["plan", "-p", "decay", 0]])
@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_an_output_that_is_open_elsewhere_is_kept(command, name, cli, file, tmp_path, monkeypatch):
    def locked(*arguments):
        raise PermissionError(13, "Access is denied")

    earlier = file("earlier", name)
    monkeypatch.setattr(os, "replace", locked)
    result = cli(*command, file(f"{HEADER}\n9,8,1"), "--output", name)
    assert result.status == 1 and f"cannot write {name}" in result.err and "close it" in result.err
    assert earlier.read_bytes() == b"earlier" and len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize(
    "arguments",
    [
        "solve table.csv --output Q/results/out.csv",
        "plan table.csv --output Q/results/out.csv",
        "copy-notebooks Q/results",
        "new smith",
    ],
)
def test_an_output_on_a_missing_drive_gets_a_message(arguments, cli, file, monkeypatch):
    def missing(path, *arguments):
        raise FileNotFoundError(2, "The system cannot find the path specified", str(path))

    file(f"{HEADER}\n9,8,1")
    monkeypatch.setattr(Path, "mkdir", lambda path, **options: missing(path))
    result = cli(*arguments.split())
    assert result.status == 1 and "cannot write" in result.err and "cannot find the path" in result.err
