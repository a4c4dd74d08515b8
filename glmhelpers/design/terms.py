"""The algebra of terms: multiply out `a * b`, `a / b` and `(a + b + c)^2` as R does.

A term is a set of variables, so a:a is a, and the intercept is the empty set. Each operator takes
lists of terms and gives one. From the loosest to the tightest they are `+ -`, `* /`, `:` and `^`.
"""

from collections import deque
from collections.abc import Iterable
from itertools import chain

from glmhelpers.errors import FormulaError

MOST_TERMS = 3_000  # each needs a column of X

Terms = list[frozenset[int]]
ONE: Terms = [frozenset()]


def expand(text: str, pieces: list[str]) -> list[list[int]]:
    """The terms, lowest order first, of pieces such as `v0 * v1`, which gives [], [0], [1], [0, 1].

    `text` is the formula, for messages.
    """
    algebra = _Algebra(pieces)
    try:
        terms = algebra.sum(start=ONE)
        if algebra.pieces:
            raise SyntaxError
    except (SyntaxError, RecursionError):
        raise FormulaError(
            f'The terms of "{text}" cannot be read. Check that the brackets match and that each '
            "operator has something on both sides."
        ) from None
    return sorted(map(sorted, terms), key=len)


class _Algebra:
    """Reads pieces from the left, with a method for each strength of operator."""

    def __init__(self, pieces: list[str]) -> None:
        self.pieces = deque(pieces)

    def takes(self, *symbols: str) -> str | None:
        return self.pieces.popleft() if self.pieces and self.pieces[0] in symbols else None

    def sum(self, start: Terms) -> Terms:
        terms = start
        while True:
            is_added = True
            while sign := self.takes("+", "-"):
                is_added ^= sign == "-"
            if self.takes("0"):  # + 0 is - 1
                is_added, operand = not is_added, ONE
            else:
                operand = self.crossing()
            if is_added:
                terms = _distinct(chain(terms, operand))
            else:
                removed = set(operand)
                terms = [term for term in terms if term not in removed]
            if not self.pieces or self.pieces[0] not in ("+", "-"):
                return terms

    def crossing(self) -> Terms:
        left = self.interaction()
        while operator := self.takes("*", "/"):
            right = self.interaction()
            if operator == "*":
                left = _distinct(chain(left, right, _products(left, right)))
            else:
                left = _distinct(chain(left, _products([frozenset().union(*left)], right)))
        return left

    def interaction(self) -> Terms:
        terms = self.power()
        while self.takes(":"):
            terms = _products(terms, self.power())
        return terms

    def power(self) -> Terms:
        terms = self.single()
        while self.takes("^"):
            base, order = terms, self.pieces.popleft() if self.pieces else ""
            if not order.isdecimal() or not int(order):
                raise SyntaxError
            for _ in range(int(order) - 1):
                terms = _products(terms, base)
        return terms

    def single(self) -> Terms:
        if self.takes("1"):
            return ONE
        if self.takes("("):
            inner = self.sum(start=[])
            if self.takes(")"):
                return inner
        elif self.pieces and self.pieces[0].startswith("v"):
            return [frozenset([int(self.pieces.popleft()[1:])])]
        raise SyntaxError


def _products(left: Terms, right: Terms) -> Terms:
    return _distinct(a | b for a in left for b in right)


def _distinct(terms: Iterable[frozenset[int]]) -> Terms:
    """Each term once, in order. Stops as soon as there are too many."""
    found: dict[frozenset[int], None] = {}
    for term in terms:
        found[term] = None
        if len(found) > MOST_TERMS:
            raise FormulaError(
                f"The design is too large: the formula has more terms than the limit of "
                f"{MOST_TERMS:,}. Use fewer variables, or a lower order, as in (a + b + c)^2."
            )
    return list(found)
