"""Reading the units in headings, such as `€ per kg and week`."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction

from fuzzyinv.planning.dates import calendar_part
from fuzzyinv.tables.headers import split_header, text_of
from fuzzyinv.tables.notes import Notes
from fuzzyinv.tables.numbers import CURRENCY, is_numeric
from fuzzyinv.tables.reader import Sheet


@dataclass(frozen=True)
class Unit:
    """A unit whose `kind` is time, amount, money, percent or unknown. Two of a `family` convert by `size`."""

    kind: str
    family: str
    size: Fraction
    name: str
    below: bool = False  # it follows "per" or a slash
    count: Fraction = Fraction(1)  # 100, in 100 kg; `size` includes it

    @property
    def lone(self) -> bool:
        """Whether it is a single letter, which may as well be a symbol: `holding cost (h)`."""
        return len(self.name) == 1 and self.name.isalpha() and not self.below

    def times(self, count: Fraction) -> "Unit":
        """The unit that is `count` of these, such as 100 kg."""
        if count == 1:
            return self
        return replace(
            self, size=self.size * count, name=f"{float(count):g} {self.name}", count=self.count * count
        )

    @property
    def single(self) -> "Unit":
        """One of what this unit counts: kg, for 100 kg."""
        return replace(self, size=self.size / self.count, name=self.name.split()[-1], count=Fraction(1))


# By kind and family, each unit's spellings, of which the first is its name, with its size.
_SIZES: dict[tuple[str, str], dict[str, str]] = {
    ("time", "day"): {
        "second sec": "1/86400",
        "minute min": "1/1440",
        "hour hr h stunde stunden heure hora": "1/24",
        "day d tag tage tagen jour día dia giorno giorni": "1",
        "week wk w woche wochen semaine semana": "7",
        "fortnight": "14",
        "month mo mon mth monat monate mois mes meses": "365/12",
        "quarter qtr quartal trimestre": "365/4",
        "year yr y a annum jahr jahre an année año ano anno": "365",
    },
    ("amount", "kg"): {
        "mg": "0.000001",
        "g gram": "0.001",
        "kg kilo kilogram": "1",
        "tonne t": "1000",
        "lb": "0.45359237",
        "oz": "0.028349523125",
    },
    ("amount", "litre"): {"ml": "0.001", "litre liter l": "1", "hl": "100"},
    ("amount", "unit"): {"unit piece pc item ea stück": "1", "dozen doz": "12"},
    ("percent", "percent"): {"% percent pct": "0.01", "‰": "0.001"},
    ("money", "EUR"): {"EUR eur € euro": "1"},
    ("money", "USD"): {"USD usd $ dollar": "1"},
    ("money", "GBP"): {"GBP gbp £": "1"},
    ("money", "cent"): {"cent ct ¢ pence": "0.01"},
}
UNITS = {
    word: Unit(kind, family, Fraction(size), words.split()[0])
    for (kind, family), sizes in _SIZES.items()
    for words, size in sizes.items()
    for word in words.split()
}
# These have no fixed size, so each converts only to itself.
_UNSIZED = {
    "time": "season|shift|semester|term|workday",
    "amount": "(case|box|pack|carton|crate|pallet|bottle|bag|tray|ton|gallon)",
    "money": f"(?i){CURRENCY}",
}
FRACTION = replace(UNITS["%"], size=Fraction(1), name="a fraction")

# Applied in turn to a heading's unit, so that what is left is slashes, numbers and names of units.
_REWRITES = {
    r"\bunits? (of )?time\b|\btime units?\b": "",
    r"\b(work(ing)?|business|trading)[ _-]?day": "workday",
    r"\bdaily\b": "/day",
    r"\b(hour|week|fortnight|month|quarter|year)ly\b": r"/\1",
    r"\bannual(ly)?\b|\bp\.? ?a\b\.?": "/year",
    r"\bper ?cent\b": "%",
    r"\b(an?|each|every) (?=[a-z]{3})": "/",
    r"\b([a-z]+)\^?[-−][12]\b": r"/\1",
    r"\b1 ?/|\b(per|pro|je|par|por)(?![^\W\d])": "/",
    r"(?<=[a-z])\^?2\b|\b20\d\d\b|(?<=\d),(?=\d{3})": "",  # a square, which the field implies; a date; 1,000
    r"\bk ?(?=[€$£]|eur|usd|gbp|units?|pcs|pieces)|(?<=[€$£])k\b|(?<![\d.])000'?s?(?!\d)": " 1000 ",
    r"thousands?\b": " 1000 ",
    r"\bx ?(?=\d)": " ",
    r"hundreds?\b": " 100 ",
    r"millions?\b": " 1000000 ",
    r"(?<=\d00)['’]?s\b": "",  # 1000s
    r"\b(in|and|of|each|time|periods?|squared|order|delivery|cycle|batch|lot|run|setup)\b": " ",
}
_NO_UNIT = re.compile(r"(?i)[-–—]*|[dmy]+([-./][dmy]+)+|units?")

_FLOW, _HOLDING = {"amount": 1, "time": -1}, {"money": 1, "amount": -1, "time": -1}
_RATE = {"percent": 1, "time": -1}
POWERS: dict[str, dict[str, int]] = {
    "demand": _FLOW,
    "production_rate": _FLOW,
    "order_cost": {"money": 1},
    "rent": {"money": 1},
    "holding_cost": _HOLDING,
    "rented_holding_cost": _HOLDING,
    "backlog_cost": _HOLDING,
    "holding_slope": _HOLDING | {"time": -2},
    "spoilage_cost": {"money": 1, "amount": -1},
    "decay": _RATE,
    "rented_decay": _RATE,
    "growth": _RATE,
    "shelf_life": {"time": 1},
    "fresh_period": {"time": 1},
    "capacity": {"amount": 1},
    "initial_stock": {"amount": 1},
    "stock_elasticity": {"percent": 1},
    "holding_power": {},
}
"""The kinds of unit that each field has, with their powers."""


def read_units(text: str) -> list[Unit]:
    """Each unit that `text` names, in order. A number multiplies the unit next to it: `per 100 kg`."""
    text = text.casefold()
    for pattern, replacement in _REWRITES.items():
        text = re.sub(pattern, replacement, text)
    units = []
    for slashes, part in enumerate(text.split("/")):
        below, count = slashes > 0, Fraction(1)
        for word in re.findall(r"\d+(?:\.\d+)?|[^\W\d]+|[%‰$£¥¢\u20a0-\u20bf]", part):
            if word[0].isdigit():
                count *= Fraction(word) or 1
            else:
                units.append(replace(_unit(word), below=below).times(count))
                count = Fraction(1)
        if count != 1:  # no unit follows it, so it belongs to the one before, or counts plain units
            follows = units and units[-1].below == below and units[-1].kind != "time"
            units.append(replace(units.pop() if follows else UNITS["unit"], below=below).times(count))
    return units


def _unit(word: str) -> Unit:
    """The unit that `word` names, in the singular or the plural."""
    for spelling in (word, re.sub("(?<=..)s$", "", word), re.sub("(?<=..)es$", "", word)):
        if spelling in UNITS:
            return replace(UNITS[spelling], name=word) if len(word) == 1 else UNITS[spelling]
        for kind, pattern in _UNSIZED.items():
            if re.fullmatch(pattern, spelling):
                return Unit(kind, spelling, Fraction(1), spelling)
    return Unit("unknown", word.removesuffix("s"), Fraction(1), word)


def split_unit(header: str) -> tuple[str, str]:
    """A heading's name and its unit, in brackets or not: `Annual demand`, `decay %`, `shelf_life_days`."""
    name, unit = split_header(header)
    if found := re.match(r"(?i)\s*(annual|daily|(?:hour|week|month|quarter|year)ly)[\W_]*(.+)", name):
        name, unit = found[2], f"{unit}, {found[1]}"
    for gap in re.finditer(r"(?:(?<=[^\W_])(?=[\W_])|(?<=[a-z])(?=[A-Z]))(?=\D*$)", name):
        rest = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name[gap.end() :])
        units = read_units(rest)
        if units and not any(unit.kind == "unknown" or unit.lone for unit in units):
            return name[: gap.start()], f"{rest}, {unit}".strip(" ,")
    return name, unit.strip(" ,")


def in_percent(header: str) -> bool:
    """Whether a heading says that its numbers are in per cent."""
    return any(unit.name == "%" for unit in read_units(split_unit(header)[1]))


def with_units_row(table: Sheet, notes: Notes) -> Sheet:
    """`table`, with the row of units under its header, if it has one, moved into the header."""
    cells, headers = table.cells, list(table.cells)
    for i, cell in enumerate(cells.iloc[0]):
        text = text_of(cell).strip("()[]")
        if _NO_UNIT.fullmatch(text):
            continue
        known = any(unit.kind != "unknown" for unit in read_units(text))
        value = re.search(r"\d(?!/)", text)  # 7 days is a value, and 1/day a unit
        if value or not known or not any(map(is_numeric, cells.iloc[1:100, i])):
            return table
        name, unit = split_header(headers[i])
        headers[i] = f"{name.strip()} ({f'{unit} {text}'.strip()})"
    # In a table with no dates, a row of dashes is a period with no demand.
    undated = not any(map(calendar_part, cells)) and any(map(is_numeric, cells.iloc[1:2, 0]))
    if len(cells) == 1 or (headers == list(cells) and undated):
        return table
    notes.changed.append(f"read row {cells.index[0]} as the units of its columns")
    return replace(table, cells=cells.iloc[1:].set_axis(headers, axis="columns"))
