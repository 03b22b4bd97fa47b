"""A table's entry in paper.json as HTML, which a notebook and a page both show."""

from collections.abc import Iterable
from html import escape
from itertools import groupby
from typing import Any
from urllib.parse import quote

from fuzzyinv.referee.audit import AGREEING

Cell = dict[str, Any]
"""Its `text`; for a printed value also its `cell`, `verdict` and `errata`."""


def to_html(table: dict[str, Any]) -> str:
    """`table` with its caption, notes and key. An erratum that bears on every value is named only once."""
    grid = table["grid"]
    errata = [cell["errata"] for row in grid["body"] for cell in row if "errata" in cell]
    general = [id for id in errata[0] if all(id in ids for ids in errata)] if errata else []
    note = table["note"] and f'<p class="note"><em>{escape(table["note"])}</em></p>'
    body = _table(general, **grid) if grid["body"] else ""
    blanks = [f'<p class="note">{escape(sentence)}</p>' for sentence in table["blanks"]]
    key = [f"<b>{escape(term)}</b>: {escape(means.rstrip('.'))}." for term, means in table["key"].items()]
    small = [" ".join(key), *map(escape, table["recipes"])]
    if general:
        small.append(f"Errata that bear on every value: {', '.join(_links(general))}.")
    if "<sup>" in body:
        small.append("A number in square brackets leads to an erratum.")
    lines = [
        '<div class="paper-table">',
        f'<p class="caption"><b>{escape(table["title"])}.</b> {escape(table["caption"])}</p>',
        note,
        body,
        *blanks,
        f'<p class="key"><small>{"<br>".join(filter(None, small))}</small></p>\n</div>',
    ]
    return "\n".join(filter(None, lines))


def _table(general: list[str], stubs: int, head: list[list[str]], body: list[list[Cell]]) -> str:
    """The table itself. Its first `stubs` columns are labels."""
    html = "<table><thead>\n"
    for names in head:
        spans = (f'<th colspan="{len(list(same))}">{escape(name)}</th>' for name, same in groupby(names))
        html += f"<tr>{''.join(spans)}</tr>\n"
    html += "</thead><tbody>\n"
    for row in body:
        labels = "".join(f"<th>{escape(cell['text'])}</th>" for cell in row[:stubs])
        html += f"<tr>{labels}{''.join(_td(cell, general) for cell in row[stubs:])}</tr>\n"
    return html + "</tbody></table>"


def _td(cell: Cell, general: list[str]) -> str:
    text, verdict = escape(cell["text"]), cell.get("verdict")
    if not verdict:
        return f"<td>{text}</td>"
    off = verdict not in AGREEING
    if off or verdict == "reconstructed":
        text += f" <small>({verdict if off else 'conjecture'})</small>"
    if links := _links(id for id in cell["errata"] if off or id not in general):
        text += f"<sup> [{','.join(links)}]</sup>"
    return f'<td class="{verdict}">{text}</td>'


def _links(errata: Iterable[str]) -> list[str]:
    return [f'<a href="#{quote(id)}">{escape(id.rpartition("-")[2])}</a>' for id in errata]
