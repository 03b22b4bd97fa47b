"""The stated rates typeset, and the formula that the rates give for each term that differs."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

from fuzzyinv.algebra.closed_forms import FURTHER, closed_forms
from fuzzyinv.algebra.notation import notation_of, rates_latex
from fuzzyinv.models.fields import field_values
from fuzzyinv.rates.rate_model import RateModel
from fuzzyinv.referee.derivation_names import Translation, takes_model
from fuzzyinv.referee.derivation_terms import Comparison, Finding
from fuzzyinv.referee.words import listed
from fuzzyinv.tables.latex import escape


def stated_rates(translation: Translation) -> str:
    """Those rates of the stated model that are text, in the paper's symbols, as Markdown."""
    if not isinstance(translation.stated, RateModel):
        return ""
    rates = rates_latex(translation.stated, _symbols(translation))
    if not rates:
        return ""
    rows = " \\\\\n".join(rf"\text{{{escape(name)}}} &= {rate}" for name, rate in rates.items())
    stock = notation_of(translation.stated, _symbols(translation))["stock"]
    shortage = "no shortage" if translation.stated.tied_decisions() else "shortages"
    opening = (
        f"We read the paper's assumptions as these rates, with {shortage}. "
        f"Here ${stock}$ is the stock at the time $t$ of a cycle."
    )
    return f"{opening}\n\n$$\n\\begin{{aligned}}\n{rows}\n\\end{{aligned}}\n$$"


def right_formulas(comparison: Comparison, differing: Mapping[str, Finding]) -> list[str]:
    """For the terms that differ, what the assumptions give in the case where they do, as Markdown."""
    groups: dict[str, list[str]] = {}  # terms that are off at one point share their forms
    for term in comparison.worth_showing(list(differing)):
        key = term if term == comparison.goal else repr(differing[term].point)
        groups.setdefault(key, []).append(term)
    paragraphs = []
    for together in groups.values():
        try:
            formulas = _formulas(comparison, together, differing[together[0]])
        except ValueError as reason:
            paragraphs.append(
                f"No formula could be derived for {_plain(listed(together))}: {_plain(str(reason))}."
            )
        else:
            paragraphs.append(
                f"In place of the paper's {_plain(listed(together))}, the rates give\n\n{formulas}"
            )
    return paragraphs


def _formulas(comparison: Comparison, terms: list[str], found: Finding) -> str:
    from sympy import Symbol  # it takes half a second to import

    translation = comparison.translation
    printed: Any = comparison.printed_at(found.point)
    model, policy = comparison.stated_at(found.point | printed.to_dict())
    small = translation.translated(dict.fromkeys(comparison.small), translation.fields)
    theirs = [translation.names[term] for term in terms]
    also = [name for name in FURTHER if name in theirs or any(_mentions(one, name) for one in theirs)]
    # A paper that neglects θT beside 1 still keeps the first power of θ in its cost of decay.
    forms = closed_forms(model, small, max(comparison.order, 1), at=policy, also=also)  # type: ignore[arg-type]

    cycle = Symbol("cycle")
    stockout = cycle if "stockout" in model.tied_decisions() else Symbol("stockout")
    inputs = {name: Symbol(name) for name in field_values(model)}
    results = inputs | dict(forms) | {"cycle": cycle, "stockout": stockout}
    twins = {Symbol(theirs): Symbol(own) for own, theirs in _in_two_roles(translation).items()}
    expressions = {}
    for term in terms:
        expression = _expression(translation.names[term], results, inputs)
        if term in translation.per_cycle:
            expression = expression * cycle
        expressions[term] = expression.xreplace(twins)
    if terms == [comparison.goal] and comparison.goal not in translation.given:
        # The objective alone is off, so show it part by part.
        parts = [name for name in ("revenue", *policy.parts) if forms.get(name, 0) != 0]
        expressions = {name: forms[name].xreplace(twins) for name in parts}
    return forms.to_markdown(expressions, _symbols(translation))


def _mentions(theirs: object, name: str) -> bool:
    """Whether a function in `names` reads this result of a policy."""
    code = getattr(theirs, "__code__", None)
    return code is not None and name in code.co_names


def _expression(theirs: Any, results: Mapping[str, Any], inputs: Mapping[str, Any]) -> Any:
    """The formula of a term's counterpart: one of the `results`, or what a function makes of them."""
    if not callable(theirs):
        if theirs not in results:
            raise ValueError("the assumptions fix it only by an equation")
        return results[theirs]
    arguments = [SimpleNamespace(**results)]
    if takes_model(theirs):
        arguments.append(SimpleNamespace(**inputs))
    try:
        return theirs(*arguments)
    except (TypeError, AttributeError):
        raise ValueError("its counterpart in the stated model is worked out from numbers") from None


def _in_two_roles(translation: Translation) -> dict[str, str]:
    """The paper's inputs that stand in a rate, and are one of the stated model's prices too."""
    roles = {name: translation.fields_of(name) for name in translation.inputs}
    return {name: fields[0] for name, fields in roles.items() if len(fields) > 1}


def _symbols(translation: Translation) -> dict[str, str]:
    """The paper's name for each input and decision of the stated model, and for its order."""
    own = [
        name for name in (*translation.values, *translation.results) if name not in _in_two_roles(translation)
    ]
    return translation.translated(
        {name: name for name in own}, {*translation.fields, *translation.decisions, "quantity"}
    )


def _plain(text: str) -> str:
    """Text that Markdown shows as it is."""
    return "".join(f"&#{ord(letter)};" if letter in "*_<[`$\\" else letter for letter in text)
