"""The symbols of a model in LaTeX, and its rates as a paper would set them. This needs no SymPy."""

from collections.abc import Iterable, Mapping

from fuzzyinv.rates.arguments import RATES
from fuzzyinv.rates.rate_model import RateModel
from fuzzyinv.rates.text import NAMED_COSTS, RateText, text_of
from fuzzyinv.rates.text_parser import Named, Numeral, Operation, Tree
from fuzzyinv.tables.latex import escape, math_symbol

# Each of our names, and its symbols. It takes the first that is not one of the user's.
USUAL_SYMBOLS = {
    "t": ["t"],
    "cycle": ["T"],
    "stockout": ["t_{1}"],
    "stop": ["t_{p}"],
    "restart": ["t_{r}"],
    "stock": ["I"],
    "wait": ["w"],
    "quantity": ["Q"],
    "order_cost": ["K", "c_{o}"],
    "unit_cost": ["c", "c_{u}"],
    "spoilage_cost": ["C", "c_{d}"],
    "backlog_cost": ["b", "c_{b}"],
    "lost_sale_cost": ["l", "c_{l}"],
    "discount_rate": ["r", r"\rho"],
}
RATE_LABELS = {
    "demand_rate": "demand",
    "production_rate": "production",
    "decay_rate": "decay",
    "amelioration_rate": "amelioration",
    "backlog_fraction": "share who wait",
    "holding_cost_rate": "holding cost",
    "revenue_rate": "revenue",
}
RELATIONS = {"<": "<", "<=": r"\le", ">": ">", ">=": r"\ge", "==": "=", "!=": r"\ne"}
BRACKETS = {"ceil": r"\left\lceil {} \right\rceil", "floor": r"\left\lfloor {} \right\rfloor"}
CASES, SUM, PRODUCT, POWER, ATOM = range(5)  # how tightly a phrase binds
BINDING = {
    "if": CASES,
    "+": SUM,
    "-": SUM,
    "negative": SUM,
    "*": PRODUCT,
    "/": PRODUCT,
    "^": POWER,
    "exp": POWER,
}


def texts_of(model: RateModel | type[RateModel]) -> dict[str, RateText]:
    """The rates of a model or its class that are text, by name."""
    texts = {name: text_of(getattr(model, name)) for name in RATES}
    return {name: text for name, text in texts.items() if text is not None}


def symbol_latex(name: str) -> str:
    r"""A name as mathematics: theta_1 is \theta_{1}, and a word stays a word."""
    return math_symbol(name) or rf"\textit{{{escape(name)}}}"


def notation(inputs: Iterable[str], names: Mapping[str, str] | None = None) -> dict[str, str]:
    """The LaTeX of a model's `inputs` and of our own names. `names` gives some of them other names."""
    names = names or {}
    symbols = {name: symbol_latex(name) for name in inputs if name not in USUAL_SYMBOLS}
    symbols |= {name: symbol_latex(other) for name, other in names.items()}
    for name in symbols.keys() - names.keys():
        if any(symbols[name] == symbols[renamed] for renamed in names):
            symbols[name] = f"{{{symbols[name]}}}'"
    for name, usual in USUAL_SYMBOLS.items():
        free = [symbol for symbol in usual if symbol not in symbols.values()]
        symbols.setdefault(name, free[0] if free else rf"\textit{{{escape(name)}}}")
    return symbols


def notation_of(model: RateModel | type[RateModel], names: Mapping[str, str] | None = None) -> dict[str, str]:
    """The `notation` of the symbols in a model's rates."""
    return notation([name for text in texts_of(model).values() for name in text.inputs], names)


def rates_latex(model: RateModel | type[RateModel], names: Mapping[str, str] | None = None) -> dict[str, str]:
    r"""Typeset those rates of a model that are text.

    Parameters
    ----------
    model
        A `RateModel`, or its class.
    names
        Other names for some symbols, as a paper has them: {"stockout": "t1", "theta": "alpha"}.

    Returns
    -------
    dict
        Each rate's name in words, and its LaTeX with no dollars.

    Examples
    --------
    >>> class Shop(RateModel):
    ...     demand_rate = "a*exp(b*t)"
    ...     holding_cost_rate = "h*stock"
    >>> rates_latex(Shop)
    {'demand': 'a e^{b t}', 'holding cost': 'h I'}
    """
    symbols, texts = notation_of(model, names), texts_of(model)
    found = {}
    for rate in [*RATE_LABELS, *NAMED_COSTS]:
        if rate in texts:
            for name, tree in texts[rate].trees.items():
                label = RATE_LABELS.get(rate, f"{name} per order" if rate == "other_order_costs" else name)
                found[label] = _latex(tree, symbols)
    return found


def _latex(tree: Tree, symbols: Mapping[str, str], within: int = CASES) -> str:
    """`tree`, in brackets if it binds less tightly than the place that it stands `within`."""
    if isinstance(tree, Numeral):
        digits, _, exponent = tree.digits.replace("_", "").lower().partition("e")
        return rf"\left({digits} \cdot 10^{{{int(exponent)}}}\right)" if exponent else digits
    if isinstance(tree, Named):
        return symbols.get(tree.name) or symbol_latex(tree.name)
    text = _operation(tree, symbols)
    if BINDING.get(tree.operator, ATOM) < within:
        return rf"\left({text}\right)"
    return text


def _operation(tree: Operation, symbols: Mapping[str, str]) -> str:
    def operand(place: int, within: int = CASES) -> str:
        return _latex(tree.operands[place], symbols, within)

    match tree.operator:
        case "+":
            return f"{operand(0, SUM)} + {operand(1, PRODUCT)}"
        case "-":
            return f"{operand(0, SUM)} - {operand(1, PRODUCT)}"
        case "negative":
            return f"-{operand(0, PRODUCT)}"
        case "*":
            left, right = operand(0, PRODUCT), operand(1, PRODUCT)
            if right.startswith((*"0123456789.", r"\frac")) or r"\textit" in left + right:
                return rf"{left} \cdot {right}"
            return f"{left} {right}"
        case "/":
            return rf"\frac{{{operand(0)}}}{{{operand(1)}}}"
        case "^":
            return f"{operand(0, ATOM)}^{{{operand(1)}}}"
        case "exp":
            return f"e^{{{operand(0)}}}"
        case "sqrt":
            return rf"\sqrt{{{operand(0)}}}"
        case "ceil" | "floor":
            return BRACKETS[tree.operator].format(operand(0))
        case "and":
            return r",\ ".join(_latex(link, symbols) for link in tree.operands)
        case "if":
            return _cases(tree, symbols)
        case relation if relation in RELATIONS:
            return f"{operand(0, SUM)} {RELATIONS[relation]} {operand(1, SUM)}"
    function = "ln" if tree.operator == "log" else tree.operator
    operands = ", ".join(_latex(operand, symbols) for operand in tree.operands)
    return rf"\{function}\left({operands}\right)"


def _cases(tree: Tree, symbols: Mapping[str, str]) -> str:
    rows = []
    while isinstance(tree, Operation) and tree.operator == "if":
        value, condition, tree = tree.operands
        rows.append(rf"{_latex(value, symbols)} & \text{{if }} {_latex(condition, symbols)}")
    rows.append(rf"{_latex(tree, symbols)} & \text{{otherwise}}")
    return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"
