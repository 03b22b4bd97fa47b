"""Reads a rate that is written as text, such as "a + b*t", into a tree. It accepts nothing but arithmetic."""

import keyword
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple, NoReturn

ARGUMENTS = ("t", "stock", "sales", "wait", "quantity")  # each rate has some of these
CYCLE_TIMES = ("cycle", "stockout", "start")  # every rate has these
FUNCTIONS = ("exp", "log", "sqrt", "min", "max", "ceil", "floor", "sin", "cos")
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
MOST_WORDS = 500  # a longer text could nest deeper than Python can compile

NUMBER = re.compile(r"([0-9]+(_[0-9]+)*\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]{1,3})?")
WORD = re.compile(rf"{NUMBER.pattern}|\w+|\*\*|//|[<>=!]=|\S")
END = ""  # the word after the last

# What people write for something that the grammar has in another form.
ADVICE = {
    "lambda": "Python reserves that word, so it cannot name an input; write lam or λ",
    "and": "write a < t < b, or put one `if` inside another",
    "or": "write x if … else x if … else y",
    "not": "turn the comparison round",
    "ln": "write log",
    "abs": "write max(x, -x)",
    "pow": "write x^y",
    "%": "write 20% as 0.2, and a remainder as x - y*floor(x/y)",
    "//": "write floor(x/y)",
    "=": "give the right-hand side alone; to compare, write ==",
    ",": "a decimal is written with a point",
    ".": "write a name alone, as in a or exp(x), with no self. or math. before it",
    "[": "write (",
    "{": "write (",
    "−": "write -",
    "–": "write -",
    "×": "write *",
    "·": "write *",
    "≤": "write <=",
    "≥": "write >=",
}


class RateTextError(ValueError):
    """A rate's text is not in the grammar. The message points at the word."""


class Numeral(NamedTuple):
    """A number, with the digits that were written, so that algebra can take 0.1 for exactly 1/10."""

    digits: str


class Named(NamedTuple):
    """An argument of the rate, a time of the cycle, or an input."""

    name: str


class Operation(NamedTuple):
    """An operator or a function, and what it acts on.

    The operator is one of + - * / ^, "negative", a comparison, "and" for a chain of comparisons, one of
    `FUNCTIONS`, or "if", whose operands are the value, its condition and the value otherwise.
    """

    operator: str
    operands: tuple["Tree", ...]


Tree = Numeral | Named | Operation


def parse(text: str, rate: str, arguments: Sequence[str]) -> Tree:
    """The tree of `text`, which states the `rate` that has these `arguments`. Raises `RateTextError`."""
    try:
        return Parser(text, rate, arguments).whole()
    except RecursionError:
        raise RateTextError(f"{rate} has too many brackets within brackets; write it as a method") from None


def names_in_tree(tree: Tree) -> Iterator[str]:
    """Each name in `tree`, in the order of the text."""
    if isinstance(tree, Named):
        yield tree.name
    elif isinstance(tree, Operation):
        for operand in tree.operands:
            yield from names_in_tree(operand)


class Parser:
    """A recursive descent: each method reads one kind of phrase, and the next reads what binds tighter."""

    def __init__(self, text: str, rate: str, arguments: Sequence[str]) -> None:
        self.text = " ".join(text.split())
        self.rate = rate
        self.arguments = arguments
        self.words = list(WORD.finditer(self.text))
        self.place = 0

    @property
    def word(self) -> str:
        """The word that comes next."""
        if self.place < len(self.words):
            return self.words[self.place].group()
        return END

    def take(self) -> str:
        """Read past the next word, and return it."""
        word = self.word
        self.place += 1
        return word

    def whole(self) -> Tree:
        if len(self.words) > MOST_WORDS:
            raise RateTextError(f"{self.rate} has over {MOST_WORDS} words and signs; write it as a method")
        tree = self.cases()
        self.expect(END)
        return tree

    def cases(self) -> Tree:
        value = self.sum()
        if self.word != "if":
            return value
        self.take()
        condition = self.condition()
        self.expect("else")
        return Operation("if", (value, condition, self.cases()))

    def condition(self) -> Tree:
        if self.is_bracketed_condition():
            self.take()
            condition = self.condition()
            self.expect(")")
            return condition
        left = self.sum()
        if self.word not in COMPARISONS:
            self.unexpected("a comparison, as in t > mu,")
        links: list[Tree] = []
        while self.word in COMPARISONS:
            comparison = self.take()
            right = self.sum()
            links.append(Operation(comparison, (left, right)))
            left = right
        if len(links) == 1:
            return links[0]
        return Operation("and", tuple(links))

    def is_bracketed_condition(self) -> bool:
        """Whether a bracket opens here that holds a whole condition, as in (t > mu) but not (t - mu) > 0."""
        if self.word != "(":
            return False
        words = [match.group() for match in self.words[self.place :]] + [END]
        depth = 0
        for place, word in enumerate(words):
            if word == "(":
                depth += 1
            elif word == ")":
                depth -= 1
            if depth == 0:
                return words[place + 1] in ("else", ")")
        return False

    def sum(self) -> Tree:
        if self.word == "-":  # so that -a*b is typeset as that, and not as (-a)*b
            self.take()
            tree: Tree = Operation("negative", (self.product(),))
        else:
            tree = self.product()
        while self.word in ("+", "-"):
            operator = self.take()
            tree = Operation(operator, (tree, self.product()))
        return tree

    def product(self) -> Tree:
        tree = self.signed()
        while self.word in ("*", "/"):
            operator = self.take()
            tree = Operation(operator, (tree, self.signed()))
        return tree

    def signed(self) -> Tree:
        if self.word == "+":
            self.take()
            return self.signed()
        if self.word == "-":
            self.take()
            return Operation("negative", (self.signed(),))
        return self.power()

    def power(self) -> Tree:
        base = self.operand()
        if self.word not in ("^", "**"):
            return base
        self.take()
        return Operation("^", (base, self.signed()))

    def operand(self) -> Tree:
        if self.word == "(":
            self.take()
            tree = self.cases()
            self.expect(")")
            return tree
        if NUMBER.fullmatch(self.word):
            if math.isinf(float(self.word)):
                self.refuse("this number is too large")
            return Numeral(self.take())
        if self.word in FUNCTIONS:
            return self.call()
        return self.name()

    def call(self) -> Tree:
        start = self.place
        function = self.take()
        if self.word != "(":
            self.refuse(f"{function} is a function, so write {function}(…)", start)
        self.take()
        operands = [self.cases()]
        while self.word == ",":
            self.take()
            operands.append(self.cases())
        self.expect(")")
        if function in ("min", "max"):
            if len(operands) < 2:
                self.refuse(f"{function} takes two or more values", start)
        elif len(operands) > 1:
            self.refuse(f"{function} takes one value", start)
        return Operation(function, tuple(operands))

    def name(self) -> Tree:
        word, start = self.word, self.place
        if not word[:1].isalpha() or keyword.iskeyword(word):
            self.unexpected("a number, a name or a bracket")
        if not word.isidentifier():
            self.refuse("a name has only letters, digits and _; write t² as t^2, and c₁ as c1")
        name = unicodedata.normalize("NFKC", self.take())  # as Python reads a keyword argument: µ is μ
        if self.word == "(":
            advice = ADVICE.get(name, f"if {name} is a factor, write {name}*(…)")
            self.refuse(f"{name} is not among the functions, {', '.join(FUNCTIONS)}; {advice}", start)
        if name in ARGUMENTS and name not in self.arguments:
            known = ", ".join([*self.arguments, *CYCLE_TIMES])
            self.refuse(f"this rate cannot depend on {name}, but only on {known} and your inputs", start)
        return Named(name)

    def expect(self, word: str) -> None:
        """Read past `word`, which must come next, after a value."""
        if self.word == word:
            self.take()
            return
        if self.word in COMPARISONS:
            self.refuse("a comparison belongs in x if … else y")
        starts_a_value = self.word == "(" or self.word[:1].isalnum()
        if starts_a_value and not keyword.iskeyword(self.word):
            self.refuse(f"a sign is missing before {self.word}; write a product with *, and a power with ^")
        self.unexpected(f"`{word}`" if word else "the end")

    def unexpected(self, wanted: str) -> NoReturn:
        if self.word == END:
            self.refuse(f"it ends where {wanted} should follow")
        if self.word in ADVICE:
            self.refuse(f"`{self.word}` cannot stand here: {ADVICE[self.word]}")
        self.refuse(f"`{self.word}` stands where {wanted} should")

    def refuse(self, reason: str, place: int | None = None) -> NoReturn:
        """Raise an error that points at the word in that `place`: by default, the next."""
        if place is None:
            place = self.place
        start, end = len(self.text), len(self.text) + 1
        if place < len(self.words):
            start, end = self.words[place].span()
        pointer = " " * start + "^" * (end - start)
        raise RateTextError(f"{self.rate} cannot be read: {reason}\n    {self.text}\n    {pointer}")
