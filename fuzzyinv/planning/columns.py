"""Which of a table's columns give the item and the fields, and telling the user so."""

import re
from collections.abc import Collection, Mapping, Sequence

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
    "decay": r"deteriorat|(spoilage|waste|shrink|shrinkage|perish)rate",
    "spoilage_cost": r"(waste|disposal)cost",
    "backlog_cost": r"(backlog|backorder|shortage|stockout|penalty)cost",
    "production_rate": r"productionrate",
    "capacity": r"capacity$",
    "lead_time": r"leadtime",
    "safety_stock": r"safetystock",
    "least_order": r"^moq$|min(imum)?order",
}


def name_key(header: str) -> str:
    """A heading without case, spacing or a unit, in brackets or not: `Annual Demand` is `demand`."""
    return header_key(split_unit(header)[0])


def find_header(headers: Sequence[str], wanted: str) -> int:
    """The position among `headers` of the one that `--column` names, to the letter if possible."""
    for spelling in (str.strip, header_key):
        found = [i for i, header in enumerate(headers) if spelling(header) == spelling(wanted)]
        if len(found) == 1:
            return found[0]
    raise ValueError(
        f"--column names {wanted!r}, but there is no such column, or several, among {listed(headers)}"
    )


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


def _shortened(header: str, names: Sequence[str]) -> str | None:
    """The first of `names` for which `header` may be short, word by word: `prod_rate`, or `production`."""
    start = r"\w*_".join(header_words(split_unit(header)[0]))
    return next((name for name in names if len(start) > 3 and re.match(start, name)), None)


def tell_columns(
    notes: Notes,
    headers: Sequence[str],
    used: Mapping[int, str],
    fields: Collection[str],
    homes: Mapping[str, str],
) -> None:
    """Say what each column was `used` as, and warn of one left alone that may change the answer.

    `fields` are the model's own, and `homes` names another model for each field that it lacks.
    """
    roles: dict[str, list[str]] = {}
    for position, role in sorted(used.items()):
        roles.setdefault(role, []).append(headers[position])
    read = [role if found == [role] else f"{listed(found)} as {role}" for role, found in roles.items()]
    others = [header for i, header in enumerate(headers) if i not in used]
    notes.columns += [f"Columns used: {'; '.join(read) or 'none'}.", f"Left alone: {listed(others)}."]
    lacking = [name for name in fields if name not in roles]
    near = misspelt(others, lacking)
    for header in others:
        name = near.get(header) or likeness(header) or _shortened(header, [*lacking, *_ALIKE])
        unused = f"the column {header!r} is not used"
        if home := homes.get(header_key(header)):
            notes.warnings.append(f"{unused}: it belongs to the {home} model")
        elif name in lacking:
            notes.warnings.append(
                f"{unused}. Did you mean {name}? If so, rename it, or give --column {name} {header!r}"
            )
        elif name and name not in (*fields, "item"):
            notes.warnings.append(f"{unused}: the model has no {name.replace('_', ' ')}")
