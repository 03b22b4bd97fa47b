"""Which of a table's columns give the item and the fields, and telling the user so."""

import re
from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from fuzzyinv.planning.dates import is_date
from fuzzyinv.planning.units import split_unit
from fuzzyinv.tables.headers import find_columns, header_key, header_words, misspelt
from fuzzyinv.tables.notes import Notes, listed

ITEM = ("item", "sku", "product")
"""The names of the item's column, the surest first."""
Chosen = Sequence[tuple[str, str]]
"""Each `--column NAME HEADER`."""

# Other words for a field. They are too unsure to read as that field, and too near to pass over.
_ALIKE = {
    "item": r"^(item|product|sku|article|artikel)(name|id|code|no|nr|number|description)?$",
    "initial_stock": r"^(stock|qty|quantity|units|inventory)?(onhand|instock)$|^stock(level|qty)?$|"
    r"inventory$|^(initial|open|start|begin|current|closing).*(stock|balance|inv$)",
    "shelf_life": r"shelf?life|^(daysto)?(expir|bestbefore|useby|lifetime)",
    "order_cost": r"(setup|ordering|fixed|delivery|shipping)(cost|fee|charge)|costperorder",
    "holding_cost": r"^holding(rate)?$|carry(ing)?(cost|rate)|storagecost",
    "spoilage_cost": r"(waste|wastage|disposal|scrap|decay|deterioration)cost",
    "decay": r"deteriorat|perishab|obsolescence|evaporation|^(theta|θ)\d?$|"
    r"^(spoil|spoilage|waste|wastage|shrink|shrinkage|perish|loss)(rate|pct|percent)?$|(spoilage|waste)rate",
    "backlog_cost": r"(backlog|backorder|backordering|shortage|stockout|penalty)(cost|penalty)|^backorder$",
    "production_rate": r"(production|replenishment|supply|manufacturing)rate",
    "capacity": r"capacity$",
    "lead_time": r"leadtime",
    "safety_stock": r"safetystock",
    "least_order": r"^moq$|min(imum)?order",
}
_WITHOUT_EFFECT = {"lead_time": "it tells you how early to order, and changes no quantity or cost"}

_NO_INPUT = re.compile(
    r"(.* )?(id|no|nr|number|code|index|price|cost|revenue|temperature)|unnamed \d+|"
    r"(is )?(ticket|receipt|transaction|invoice|discount|tax|store|shop|branch|average|avg|mean|"
    r"temp|rain|holiday|promo|promotion|weekend|open|closed|shelf)"
)
_SAMPLE = 1000
"""So many of a column's distinct cells show what kind of thing it holds."""


def name_key(header: str) -> str:
    """A heading without case, spacing or a unit, in brackets or not: `Annual Demand` is `demand`."""
    return header_key(split_unit(header)[0])


def find_header(headers: Sequence[str], wanted: str, option: str = "--column") -> int:
    """The position among `headers` of the one that an `option` names, to the letter if possible."""
    for spelling in (str.strip, header_key):
        found = [i for i, header in enumerate(headers) if spelling(header) == spelling(wanted)]
        if len(found) == 1:
            return found[0]
    raise ValueError(
        f"{option} names {wanted!r}, but there is no such column, or several, among {listed(headers)}"
    )


def without_ignored(headers: Sequence[str], ignored: Collection[str]) -> list[str]:
    """The `headers`, with empty text for each that `--ignore` names."""
    places = {find_header(headers, header, "--ignore") for header in ignored}
    return ["" if place in places else header for place, header in enumerate(headers)]


def find_fields(headers: Sequence[str], fields: Collection[str], chosen: Chosen = ()) -> dict[str, int]:
    """The position of the item and of each of `fields`: as `chosen`, else by name, else by name and unit."""
    places = {name: find_header(headers, header) for name, header in chosen}
    for spelling in (str, lambda header: split_unit(header)[0]):
        free = ["" if i in places.values() else spelling(header) for i, header in enumerate(headers)]
        places |= find_columns(free, fields - places.keys())
    keys = ["" if i in places.values() else header_key(header) for i, header in enumerate(headers)]
    for name in ITEM:
        if name in keys:
            places.setdefault("item", keys.index(name))
    return places


def likeness(header: str) -> str | None:
    """The input for which `header` is another word, whether or not a model has it."""
    return next((name for name, pattern in _ALIKE.items() if re.search(pattern, header_key(header))), None)


def is_bookkeeping(header: str) -> bool:
    """Whether `header` names numbers that sales files often have, such as a price or a ticket's number."""
    return bool(_NO_INPUT.fullmatch(" ".join(header_words(header))))


def sample(column: pd.Series) -> list[object]:
    """Enough of a column's distinct cells to tell what kind of thing it holds."""
    return list(dict.fromkeys(column.tolist()))[:_SAMPLE]


def _shortened(header: str, names: Sequence[str]) -> str | None:
    """The first of `names` for which `header` may be short, word by word: `prod_rate`, or `production`."""
    start = r"\w*_".join(header_words(split_unit(header)[0]))
    if len(start) <= 3 or is_bookkeeping(header):
        return None
    return next((name for name in names if re.match(start, name)), None)


def tell_columns(notes: Notes, headers: Sequence[str], used: Mapping[int, str]) -> None:
    """Say what each column was `used` as, and which were left alone."""
    roles: dict[str, list[str]] = {}
    for position, role in sorted(used.items()):
        roles.setdefault(role, []).append(headers[position])
    read = []
    for role, found in roles.items():
        read.append(role if found == [role] else f"{listed(found)} as {role}")
    others = [header for i, header in enumerate(headers) if i not in used]
    notes.columns += [f"Columns used: {'; '.join(read) or 'none'}.", f"Left alone: {listed(others)}."]


def unused_parameter(name: str, header: str) -> str:
    """The warning that a `-p` had no blank cell to fill."""
    return (
        f"the parameter {name} is not used: its column has a value in every row. "
        f"To use it in place of the column, give --ignore {header!r}"
    )


def ask_about_unused(
    notes: Notes,
    unused: pd.DataFrame,
    fields: Collection[str],
    lacking: Sequence[str],
    given: Collection[str],
    homes: Mapping[str, str],
) -> None:
    """Ask about each of the `unused` columns that may change the answer.

    `fields` are the model's own, of which the table is `lacking` some, and parameters have `given` some.
    `homes` names another model for each field that this one does not have.
    """
    near = misspelt(list(map(str, unused)), lacking)
    for label, column in unused.items():
        header = str(label)
        name = near.get(header) or likeness(name_key(header)) or _shortened(header, [*lacking, *_ALIKE])
        home = homes.get(name_key(header))
        is_settled = name in (*fields, "item") and name not in lacking
        if not home and (name is None or is_settled):
            continue
        if not _may_hold(name, column):
            continue
        start, leave = f"the column {header!r} is not used", f"to leave it out, give --ignore {header!r}"
        if home:
            notes.questions.append(f"{start}: it belongs to --model {home}; {leave}")
        elif name == "shelf_life" and any(map(is_date, sample(column))):
            if "shelf_life" not in given:
                notes.questions.append(f"{start}: we take no dates of expiry, but a shelf_life; {leave}")
        elif name in lacking:
            notes.questions.append(
                f"{start}. Did you mean {name}? If so, rename it, or give --column {name} {header!r}; {leave}"
            )
        elif name in _WITHOUT_EFFECT:
            notes.warnings.append(f"{start}: {_WITHOUT_EFFECT[name]}")
        else:
            notes.questions.append(
                f"{start}: the model has no {str(name).replace('_', ' ')}. If it is another input, give "
                f"--column NAME {header!r}; {leave}"
            )


def _may_hold(name: str | None, column: pd.Series) -> bool:
    """Whether a `column` could hold the input `name`. One of mere words, such as yes and no, cannot."""
    cells = sample(column)
    if name == "item":
        return len(cells) > 1
    if name != "shelf_life":
        cells = [cell for cell in cells if not is_date(cell)]
    return any(re.search(r"\d|^inf", str(cell)) for cell in cells)
