"""From the scale of a transformed response back to the data's.

The estimate and its limits are put through the inverse transformation g. The standard error is
multiplied by |g′| (the delta method). Tests stay on the model's scale, where the errors are normal.
"""

import ast
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from glmhelpers.design.frame import Frame
from glmhelpers.errors import GLMError

Function = Callable[[np.ndarray], np.ndarray]
LOG_BASES = {"log": np.e, "log2": 2.0, "log10": 10.0}


@dataclass(frozen=True)
class Step:
    """The inverse of one operation and its derivative.

    The operation gives only values within `reach`. `kind` is "log", "times" or "other".
    """

    undo: Function
    slope: Function
    kind: str = "other"
    reach: tuple[float, float] = (-np.inf, np.inf)


@dataclass(frozen=True)
class Scale:
    """The steps that lead back to `quantity`. With none, it is the model's own scale."""

    quantity: str
    steps: tuple[Step, ...] = ()

    @property
    def has_ratios(self) -> bool:
        """Whether a difference of two means is the log of a ratio."""
        return re.fullmatch("(times)*log(times)*", "".join(s.kind for s in self.steps)) is not None

    def of_ratios(self) -> "Scale":
        """A change of units inside the log cancels from a ratio."""
        return Scale(self.quantity, self.steps[: [s.kind for s in self.steps].index("log") + 1])

    def back(self, columns: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """A table's columns on this scale. A limit that is out of reach stops at the edge."""
        estimate, se = columns["estimate"], columns["se"]
        limits = np.array([columns["lower"], columns["upper"]])
        with np.errstate(all="ignore"):
            for step in self.steps:
                estimate = np.where(estimate == estimate.clip(*step.reach), estimate, np.nan)
                estimate, se = step.undo(estimate), se * np.abs(step.slope(estimate))
                limits = np.sort(step.undo(limits.clip(*step.reach)), axis=0)
        lower, upper = np.where(np.isnan(estimate), np.nan, limits)
        return columns | {"estimate": estimate, "se": se, "lower": lower, "upper": upper}


def response_scale(frame: Frame) -> Scale:
    """Undo the response's operations, from the outside in."""
    response = frame.formula.response
    node, values, steps = _bare(response.tree), frame.y, []
    while found := _outermost(node, values):
        node, values = _bare(found[0]), found[1].undo(values)
        steps.append(found[1])
    if not steps and not isinstance(node, ast.Name):
        raise GLMError(
            f'scale="response" cannot undo {response.label}. It is for a response such as log(y), '
            "log(y + 1), sqrt(y), I(1 / y) or a power of values that all have one sign."
        )
    quantity = re.sub(r"\bc(\d+)\b", lambda c: response.columns[int(c[1])], ast.unparse(node))
    return Scale(quantity, tuple(steps))


def _outermost(node: ast.expr, values: np.ndarray) -> tuple[ast.expr, Step] | None:
    """What the last operation was applied to, and the step that undoes it."""
    match node:
        case ast.Call(ast.Name(name), [inner]) if name in LOG_BASES:
            rate = np.log(LOG_BASES[name])
            return inner, Step(lambda z: np.exp(rate * z), lambda z: rate * np.exp(rate * z), "log")
        case ast.Call(ast.Name("log1p"), [inner]):
            return inner, Step(np.expm1, np.exp)
        case ast.Call(ast.Name("asin"), [inner]):
            return inner, Step(np.sin, np.cos, reach=(-np.pi / 2, np.pi / 2))
        case ast.Call(ast.Name("sqrt"), [inner]):
            return _power(inner, 0.5, values)
        case ast.UnaryOp(ast.USub(), inner):
            return inner, _linear(-1, 0)
        case ast.BinOp(inner, operation, right) if (c := _constant(right)) is not None:
            if isinstance(operation, ast.Pow):
                return _power(inner, c, values)
            if isinstance(operation, ast.Add | ast.Sub):
                return inner, _linear(1, c if isinstance(operation, ast.Add) else -c)
            if c:
                return inner, _linear(c if isinstance(operation, ast.Mult) else 1 / c, 0)
        case ast.BinOp(left, operation, inner) if (c := _constant(left)) is not None:
            if isinstance(operation, ast.Add | ast.Sub):
                return inner, _linear(1 if isinstance(operation, ast.Add) else -1, c)
            if c and isinstance(operation, ast.Mult):
                return inner, _linear(c, 0)
            if c and isinstance(operation, ast.Div):
                return _power(inner, -1, values, times=c)
    return None


def _linear(times: float, plus: float) -> Step:
    kind = "other" if plus else "times"
    return Step(lambda z: (z - plus) / times, lambda z: np.full_like(z, 1 / times), kind)


def _power(
    inner: ast.expr, power: float, values: np.ndarray, times: float = 1.0
) -> tuple[ast.expr, Step] | None:
    """A power can be undone on one side of 0: the side that the data are on."""
    if not power or values.min() < 0 < values.max():
        return None
    is_negative = values.min() < 0
    sign = -1 if is_negative != (times < 0) else 1
    return inner, Step(
        lambda z: sign * np.abs(z / times) ** (1 / power),
        lambda z: np.abs(z / times) ** (1 / power - 1) / (power * times),
        reach=(-np.inf, 0) if is_negative else (0, np.inf),
    )


def _bare(node: ast.expr) -> ast.expr:
    match node:
        case ast.Call(ast.Name("I"), [inner]):
            return _bare(inner)
    return node


def _constant(node: ast.expr) -> float | None:
    """The value of a number such as 2, -1 or 1/3."""
    match node:
        case ast.Constant(int() | float() as value):
            return float(value)
        case ast.UnaryOp(ast.USub(), inner) if (size := _constant(inner)) is not None:
            return -size
        case ast.BinOp(left, ast.Div(), right) if (a := _constant(left)) and (
            b := _constant(right)
        ):
            return a / b
    return None
