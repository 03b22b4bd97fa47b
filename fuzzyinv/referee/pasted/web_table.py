"""The cells of a table in HTML."""

import re

import nh3

from fuzzyinv.referee.pasted.cells import MERGED, Grid

_LONGEST_SPAN = 1000  # HTML's own limit on colspan


def is_html(text: str) -> bool:
    """Whether the text has the cells of an HTML table."""
    return bool(re.search(r"(?i)<t[dh][\s>]", text))


def html_cells(text: str) -> tuple[Grid, list[str]]:
    """The lines of the table, and its caption. A cell that spans several rows stands in the first."""
    from bs4 import BeautifulSoup  # it is slow to import, and few tables need it

    if "<table" not in text.lower():
        text = f"<table>{text}</table>"
    # As a browser does, nh3 closes the tags that were left open.
    page = BeautifulSoup(nh3.clean(text, clean_content_tags={"annotation", "script", "style"}), "html.parser")
    if len(page.select("table")) > 1:
        raise ValueError("the HTML has several tables, or one inside another; paste one at a time")
    for line_break in page.select("br"):
        line_break.replace_with(" ")
    for raised in page.select("sup"):
        if re.search(r"\d", raised.get_text()):
            raised.insert(0, "^")  # 10³ is not 103

    lines = page.select("tr")
    cells: dict[tuple[int, int], str] = {}
    for row, line in enumerate(lines):
        column = 0
        for cell in line.select("td, th"):
            while (row, column) in cells:
                column += 1
            for down in range(_span(cell.get("rowspan"))):
                for across in range(_span(cell.get("colspan"))):
                    cells[row + down, column + across] = MERGED if across else ""
            cells[row, column] = cell.get_text().replace("\N{NO-BREAK SPACE}", " ")
    grid: Grid = [[] for _ in lines]
    for (row, _), content in sorted(cells.items()):
        if row < len(grid):
            grid[row].append(content)
    return grid, [caption.get_text() for caption in page.select("caption")]


def _span(attribute: object) -> int:
    text = str(attribute).strip()
    if not text.isdecimal():
        return 1
    return min(max(int(text), 1), _LONGEST_SPAN)
