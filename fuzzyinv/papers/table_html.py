"""A table's entry in paper.json as HTML, which a notebook and a page both show."""

from collections.abc import Iterable
from html import escape
from itertools import groupby
from typing import Any
from urllib.parse import quote

from fuzzyinv.referee.audit import AGREEING

Cell = dict[str, Any]
"""Its `text`; for a printed value also its `cell`, `verdict` and `errata`."""

LONG = 24  # a table with more lines does not fit on a laptop's screen
FAR_OFF = ("misprint", "unexplained")

# A notebook has no style sheet of ours, so these go with the table. A page drops what it does not allow.
SCROLLING = "max-height: 70vh; overflow: auto"
HEADINGS_IN_VIEW = "position: sticky; top: 0; z-index: 2; background-color: #fff; color: #1a1a1a"
STANDING_OUT = "background-color: #ffd9b3; color: #1a1a1a; font-weight: bold"


def to_html(table: dict[str, Any]) -> str:
    """`table` with its caption, notes and key."""
    grid = table["grid"]
    cells = [cell for line in grid["body"] for cell in line]
    general = _common_errata(cells)
    body = _table(general, **grid) if cells else ""

    lines = [f'<p class="caption"><b>{escape(table["title"])}.</b> {escape(table["caption"])}</p>']
    if table["note"]:
        lines.append(f'<p class="note"><em>{escape(table["note"])}</em></p>')
    if table.get("off") and len(grid["body"]) > LONG:
        lines.append(f'<p class="off">{escape(table["off"])}</p>')
    lines.append(body)
    lines += [f'<p class="note">{escape(sentence)}</p>' for sentence in table["blanks"]]

    key = [f"<b>{escape(term)}</b>: {escape(means.rstrip('.'))}." for term, means in table["key"].items()]
    small = [" ".join(key), *map(escape, table["recipes"])]
    if any(cell.get("verdict") == "reconstructed" for cell in cells):
        small.append("† This value agrees only with a conjecture.")
    if general:
        small.append(f"Errata that bear on every value: {', '.join(_links(general))}.")
    if "<sup>" in body:
        small.append("A number in square brackets leads to an erratum.")
    lines.append(f'<p class="key"><small>{"<br>".join(filter(None, small))}</small></p>')
    return "\n".join(['<div class="paper-table">', *filter(None, lines), "</div>"])


def _common_errata(cells: list[Cell]) -> list[str]:
    """The errata that bear on every printed value among `cells`, and so are named only once."""
    errata = [cell["errata"] for cell in cells if "errata" in cell]
    if not errata:
        return []
    return [id for id in errata[0] if all(id in ids for ids in errata)]


def _table(general: list[str], stubs: int, head: list[list[str]], body: list[list[Cell]]) -> str:
    """The table itself. Its first `stubs` columns are labels."""
    heading_lines = "".join(map(_heading_line, head))
    lines = "".join(_line(cells[:stubs], cells[stubs:], general) for cells in body)
    table = (
        f'<table><thead style="{HEADINGS_IN_VIEW}">\n{heading_lines}</thead><tbody>\n{lines}</tbody></table>'
    )
    if len(body) > LONG:
        return f'<div style="{SCROLLING}">{table}</div>'
    return table


def _heading_line(names: list[str]) -> str:
    spans = [f'<th colspan="{len(list(same))}">{escape(name)}</th>' for name, same in groupby(names)]
    return f"<tr>{''.join(spans)}</tr>\n"


def _line(labels: list[Cell], values: list[Cell], general: list[str]) -> str:
    """One line. An erratum that bears on all its printed values stands by its last label."""
    shared = [id for id in _common_errata(values) if id not in general]
    texts = [escape(label["text"]) for label in labels]
    texts[-1] += _superscript(shared)
    headings = "".join(f"<th>{text}</th>" for text in texts)
    cells = "".join(_value(cell, [*general, *shared]) for cell in values)
    return f"<tr>{headings}{cells}</tr>\n"


def _value(cell: Cell, named: list[str]) -> str:
    """A value that agrees leaves out the errata that are `named` elsewhere. One that is off has them all."""
    text = escape(cell["text"])
    verdict = cell.get("verdict")
    if verdict is None:
        return f"<td>{text}</td>"
    if verdict in AGREEING:
        text += "†" if verdict == "reconstructed" else ""
        text += _superscript([id for id in cell["errata"] if id not in named])
    else:
        text += f" <small>({verdict})</small>{_superscript(cell['errata'])}"
    if verdict in FAR_OFF:
        return f'<td class="{verdict}" style="{STANDING_OUT}">{text}</td>'
    return f'<td class="{verdict}">{text}</td>'


def _superscript(errata: list[str]) -> str:
    if not errata:
        return ""
    return f"<sup> [{','.join(_links(errata))}]</sup>"


def _links(errata: Iterable[str]) -> list[str]:
    return [f'<a href="#{quote(id)}">{escape(id.rpartition("-")[2])}</a>' for id in errata]
