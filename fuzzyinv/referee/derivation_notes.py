"""The sentences that go with a derivation's verdicts: where a term is off, and what else to know."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from fuzzyinv.models.solving.space import without
from fuzzyinv.referee.derivation_gaps import SOUND, BothValues
from fuzzyinv.referee.derivation_terms import Comparison, Finding
from fuzzyinv.referee.words import listed, with_values

AT_OPTIMUM = "the formula's optimum"

NOT_COMPARED = "Not compared, since the stated model has no counterpart: {}."
UNUSED = "Not varied, since the stated model has no such input: {}."
PER_CYCLE = "{} would agree as an amount per cycle, and was taken to be one per unit time."
OTHER_MEANING = (
    "The objective does not differ, so the paper may mean something else by {} than we took it to."
)
AT_AN_END = "The formula's optimum has {} at an end of its range. If a series has run off there, narrow it."
FREER = "The stated model also chooses {}, which the formula does not. What that gains is part of the loss."
CLOCK = (
    "The stated model's clock starts when the backlog has been cleared and stock begins to build. If the "
    "paper's starts at the greatest backlog, its times and its rates must first be shifted to match."
)


def notes_on(comparison: Comparison, findings: Mapping[str, Finding], per_cycle: Sequence[str]) -> list[str]:
    """The notes on these `findings`. `per_cycle` has the terms that would agree if they were per cycle."""
    differing = [term for term, found in findings.items() if found.verdict == "differs"]
    shown = comparison.worth_showing(differing)
    notes = [_where_it_is_off(comparison, term, findings[term]) for term in shown]
    for term, found in findings.items():
        if found.verdict == "unclear":
            notes.append(_why_unclear(comparison, term, found))

    translation, decisions = comparison.translation, comparison.formula.decisions
    doubts: dict[str, Collection[str]] = {
        NOT_COMPARED: without(comparison.policy.to_dict(), *comparison.counterparts, *decisions),
        UNUSED: translation.unused,
        PER_CYCLE: per_cycle,
        AT_AN_END: comparison.policy.at_bounds,
    }
    if findings[comparison.goal].verdict in SOUND:
        doubts[OTHER_MEANING] = differing
    if len(translation.ranges) > len(decisions):
        doubts[FREER] = without(translation.ranges, *decisions)
    notes += [words.format(listed(which)) for words, which in doubts.items() if which]
    if differing and _produces_into_backlog(comparison):
        notes.append(CLOCK)
    return notes


def terms_in_words(comparison: Comparison, terms: Iterable[str]) -> str:
    """These terms as a sentence names them: "DC and the cost"."""
    return listed(f"the {term}" if term == comparison.goal else term for term in terms)


def place_of(comparison: Comparison, found: Finding) -> str:
    """The point of a finding, by the values in which it departs from the formula's optimum."""
    place = with_values(comparison.changes(found.point)) or AT_OPTIMUM
    if found.row:
        return f"{place} ({found.row})"
    return place


def _where_it_is_off(comparison: Comparison, term: str, found: Finding) -> str:
    printed, stated = _told_apart(comparison.pair(term, found.point))
    name = terms_in_words(comparison, [term])
    text = f"At {place_of(comparison, found)}, {name} is {printed} by the formula and {stated} by the model"
    if found.verdict == "differs" and found.reason:
        return f"{text}: {found.reason}."
    return f"{text}."


def _why_unclear(comparison: Comparison, term: str, found: Finding) -> str:
    subject = f"The {term}" if term == comparison.goal else term
    text = f"{subject} is unclear: {found.reason}."
    if comparison.changes(found.point):
        return f"{text} {_where_it_is_off(comparison, term, found)}"
    return text


def _told_apart(pair: BothValues) -> tuple[str, str]:
    """Two values, to five digits, or to as many more as show that they differ."""
    for digits in range(5, 12):
        printed, stated = f"{pair.printed:.{digits}g}", f"{pair.stated:.{digits}g}"
        if printed != stated:
            break
    return printed, stated


def _produces_into_backlog(comparison: Comparison) -> bool:
    times = comparison.stated_policy.to_dict()
    return "stop" in times and "stockout" in times and bool(times["stockout"] < times["cycle"])
