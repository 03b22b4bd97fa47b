"""Converting each column from the units in its heading to the demand's."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from fuzzyinv.models.fields import Spec
from fuzzyinv.numerics.values import Array
from fuzzyinv.planning.units import FRACTION, POWERS, Unit, read_units, split_unit
from fuzzyinv.tables.notes import Notes, listed

_CLAUSE = re.compile(
    r"(?i)(?=[,;] |/|\b(?:per|\w+ly|at|for|from|over|with|based|incl|excl|last|past|next)\b)"
)
"""Where a remark may start or end, as in `per day, 30 day average` and `€ incl. 19% VAT`."""

_SCALE = re.compile(r"(?i)\b(mn|mm|mio|mil|mln|bn|billions?|lakhs?|lacs?|crores?|tsd|tausend|ths|gross)\b")
"""Words that may scale a column, and that we do not convert."""


def find_factors(
    headers: Mapping[str, str],
    specs: Mapping[str, Spec],
    given: Collection[str],
    notes: Notes,
    period: Unit | None = None,
) -> dict[str, Fraction]:
    """What each field's column must be multiplied by, to be in the demand's units.

    Parameters
    ----------
    headers
        By field, the heading of its column.
    specs
        The model's fields.
    given
        The fields that parameters give. Those have no unit.
    notes
        Takes each conversion.
    period
        The unit of time to convert to, in place of the demand's.

    Returns
    -------
    dict
        A factor for each of `headers`. A unit that cannot be converted raises `ValueError`.
    """
    stated = {}
    for name, header in headers.items():
        is_per_period = name == "demand" and period is not None
        stated[name] = _UnitReader(name, specs[name], headers, is_per_period).units(
            split_unit(header)[1], notes
        )

    factors = dict.fromkeys(headers, Fraction(1))
    for kind in ("time", "amount", "money", "percent"):
        units = {name: found[kind] for name, found in stated.items() if kind in found}
        if units.get("demand", FRACTION).family != "unit":  # then "per unit" means whatever is counted
            units = {name: unit for name, unit in units.items() if unit.name != "unit"}
        if not units:
            continue
        if kind == "percent":
            base = FRACTION
        elif kind == "time" and period:
            base = period
        elif "demand" in units and kind == "amount":
            base = units["demand"].single  # demand in thousands still has its costs per unit
        elif "demand" in units:
            base = units["demand"]
        else:
            base = _agreed(units, headers, given)
        for name, unit in units.items():
            change = f"from {unit.name} to {base.name}"
            factor = (unit.size / base.size) ** POWERS[name][kind]
            # The stock-dependent model's holding cost has a unit to the power n, which varies by row.
            if unit.family != base.family or (factor != 1 and "ⁿ" in specs[name].unit):
                raise ValueError(
                    f"the column {headers[name]!r} cannot be converted {change}; give both in the same unit"
                )
            if factor != 1:
                factors[name] *= factor
                notes.changed.append(f"converted {headers[name]!r} {change}: multiplied by {factor}")
    return factors


class _UnitReader:
    """Reads the heading of the field `name`, among the `headers` of all. A plan's demand is `per_period`."""

    def __init__(self, name: str, spec: Spec, headers: Mapping[str, str], per_period: bool) -> None:
        self.name, self.spec, self.per_period = name, spec, per_period
        self.header, self.powers = headers[name], POWERS.get(name, {})
        self.demand_header = headers.get("demand", "")

    def units(self, text: str, notes: Notes) -> dict[str, Unit]:
        """The units in `text`, by kind. Raises if one does not suit the field."""
        if _SCALE.search(text) or (
            self.name == "demand" and re.match(r"(?i)(in )?(k\b(?! ?units)|m\b)", text)
        ):
            raise self._refusal("we cannot tell what scales it; write the number, as in (1000 units)")
        found: dict[str, Unit] = {}
        unknown = []
        for unit in sorted(read_units(text), key=lambda unit: unit.kind == "unknown"):
            if self._says_nothing(unit):
                continue
            if unit.kind == "unknown":
                if self._is_a_time(unit, text) and "time" not in found:
                    found["time"] = replace(unit, kind="time")
                else:
                    unknown.append(unit)
                continue
            stands_alone = unit.kind == "time" and "time" in self.powers and text.lower() == unit.name
            fits = self._suits(unit, unit.kind) or stands_alone  # as in demand (week)
            if not (fits and found.setdefault(unit.kind, unit).size == unit.size):
                return self._without_remark(text, unit, notes)

        if any(unit.count % 100 == 0 for unit in unknown):  # as in 1000 loaves
            raise self._refusal("we cannot tell what its number counts; write it as in (1000 units)")
        if self.name != "demand":
            unknown = [unit for unit in unknown if unit.family not in self.demand_header.lower()]
        for unit in unknown:
            if unit.below and not self._names_what_is_counted(found):
                raise self._refusal(f"{unit.name!r} is no unit that we know; use those of the demand")
        self._tell(" ".join(unit.name for unit in unknown), notes)
        return found

    def _without_remark(self, text: str, unit: Unit, notes: Notes) -> dict[str, Unit]:
        """The units in `text`, if a `unit` that does not suit the field only stands in a remark."""
        remark = _remark(text, unit)
        if not remark:
            raise self._refusal(
                f"the unit of {self.name} is '{self.spec.unit}'; give it so, and say so in its header"
            )
        found = self.units(text.replace(remark, " "), notes)
        if unit.kind == "time" and "time" in self.powers and "time" not in found and not self.per_period:
            raise self._refusal(
                f"{remark.strip(' ,;')!r} does not give its unit of time; say it, as in "
                f"'{self.name} (per {unit.name})' or '{self.name} (per year)'"
            )
        self._tell(remark.strip(" ,;"), notes)
        return found

    def _suits(self, unit: Unit, kind: str) -> bool:
        """Whether the field has a unit of this `kind`, on the same side of the slash."""
        power = self.powers.get(kind, 0)
        return power < 0 if unit.below else power > 0

    def _is_a_time(self, unit: Unit, text: str) -> bool:
        """Whether nothing but a time can be meant by a word that we do not know: per moon, or moons."""
        is_like_a_unit = unit.below or re.fullmatch(r"(?i)(in )?(\w+s|m)", text)
        return bool(is_like_a_unit) and self._suits(unit, "time") and "money" not in self.powers

    def _names_what_is_counted(self, found: Collection[str]) -> bool:
        """Whether an unknown word after "per", such as loaf, can be no time and no rival amount."""
        demand_units = read_units(split_unit(self.demand_header)[1])
        is_measured = any(unit.kind == "amount" and unit.family != "unit" for unit in demand_units)
        if is_measured and "amount" in self.powers and "amount" not in found:
            return False
        return "time" in found or "time" not in self.powers or self.per_period

    def _says_nothing(self, unit: Unit) -> bool:
        """Whether `unit` is a textbook's symbol, or only names what is counted, as in `per unit and day`."""
        powers = self.powers
        if unit.lone:  # but a shelf life in m may be in months
            return powers.get(unit.kind, 0) < 1 and not (unit.name == "m" and powers == {"time": 1})
        if unit.kind == "money":  # stock may be counted by its value
            return "amount" in powers and (unit.below or "money" not in powers)
        return unit.name == "unit" and "amount" not in powers and not (unit.below and "money" in powers)

    def _tell(self, remark: str, notes: Notes) -> None:
        if remark:
            notes.warnings.append(
                f"in the column {self.header!r}, {remark!r} is ignored, as it is no unit that we convert"
            )

    def _refusal(self, reason: str) -> ValueError:
        return ValueError(f"the column {self.header!r} cannot be converted, as {reason}")


def _remark(text: str, unit: Unit) -> str:
    """The part of `text` that only mentions `unit`, beside a number or another word: `30 day average`.

    A bare per cent is never one, since `% of price` says what the column's numbers are.
    """
    for clause in _CLAUSE.split(text):
        units = read_units(clause)
        wordy = re.search(r"\d", clause) or any(other.kind == "unknown" for other in units)
        if wordy and unit.name != "%" and replace(unit, below=False) in units:
            return clause
    return ""


def _agreed(units: Mapping[str, Unit], headers: Mapping[str, str], given: Collection[str]) -> Unit:
    """The one unit that the columns state, where the demand states none. Raises unless it holds for all."""
    first, *others = units.values()
    columns = listed(headers[name] for name in units)
    if first.kind == "time":
        raise ValueError(
            f"the demand has no unit of time, so we cannot tell how {columns} goes with it; "
            f"name that unit in its header, as in 'demand (per {first.name})' or 'demand (per year)'"
        )
    if any(unit.family != first.family or unit.size != first.size for unit in others):
        raise ValueError(
            f"the columns {columns} have different units of {first.kind}; "
            "give them in one currency and one unit, or name the demand's unit in its header"
        )
    unstated = [name for name in {**headers, **dict.fromkeys(given)} if name not in units]
    unstated = [name for name in unstated if first.kind in POWERS.get(name, {})]
    if first.size != 1 and unstated:
        raise ValueError(
            f"{columns} counts in {first.name}, and we cannot tell whether {listed(unstated)} does too; "
            "name each one's unit in its header, or give all in plain units"
        )
    return first


@np.errstate(over="ignore")
def scaled(values: Array, factor: Fraction) -> Array:
    """`values` times `factor`. A negative one stays, so that its refusal shows it as it was written."""
    return np.where(values > 0, values * float(factor.numerator) / float(factor.denominator), values)
