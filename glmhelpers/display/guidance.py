"""Meet a wrong name or forgotten brackets with what to write instead."""

from collections.abc import Iterable
from functools import update_wrapper
from types import MethodType
from typing import TYPE_CHECKING, Any

import pandas as pd

from glmhelpers.display import habits
from glmhelpers.display.arguments import ArgumentError, guided, usage
from glmhelpers.display.encoding import printable
from glmhelpers.errors import did_you_mean, listing
from glmhelpers.tracebacks import Slip


# Each is also the error that Python or pandas would raise, so hasattr() and `except` still work.
class UnknownNameError(Slip, AttributeError):
    """A name that a fit, a result or the package does not have."""


class UnknownColumnError(Slip, KeyError):
    """A column that a result's table does not have."""

    __str__ = Exception.__str__  # KeyError would put the message in quotes.


def unknown_name(owner: str, name: str, advice: str | None, names: Iterable[str]) -> Exception:
    """The error for `owner.name`: the advice if there is any, or else the names that there are."""
    if advice is not None:
        return UnknownNameError(f"{owner} has no attribute {name!r}. Use {advice}.")
    public = [known for known in names if not known.startswith("_")]
    guess = did_you_mean(name, public)
    return UnknownNameError(
        f"{owner} has no attribute {name!r}.{guess} It has: {listing(public, 40)}."
    )


def unknown_column(key: object, table: pd.DataFrame) -> Exception:
    """The error for `result[key]`."""
    columns = [str(column) for column in table.columns]
    if isinstance(key, tuple) or (isinstance(key, str) and key in list(table.index)):
        place = ", ".join(map(repr, key)) if isinstance(key, tuple) else repr(key)
        advice = f" For a row or a cell, use .table.loc[{place}]."
    elif isinstance(key, int):
        advice = f" For a row by its position, use .table.iloc[{key}]."
    else:
        advice = did_you_mean(habits.COLUMNS.get(str(key), str(key)), columns)
    return UnknownColumnError(
        f"There is no column {key!r}.{advice} The columns are: {listing(columns, 30)}."
    )


class Guided:
    """The base of fits, results and exercises. A call that is written rightly is not changed."""

    def _advice(self, name: str) -> str | None:
        """What to use in place of an attribute that is not there."""
        return None

    def __str__(self) -> str:
        return printable(repr(self))

    if not TYPE_CHECKING:  # or a type checker would accept any name

        def __getattribute__(self, name: str) -> Any:
            try:
                value = super().__getattribute__(name)
            except AttributeError:
                if name.startswith("_") or hasattr(type(self), name):
                    raise  # The second is a bug inside a property, which must not be hidden.
                owner = f"This {type(self).__name__}"
                raise unknown_name(owner, name, self._advice(name), dir(self)) from None
            is_public_method = isinstance(value, MethodType) and not name.startswith("_")
            return _Method(value) if is_public_method else value


# A bound method. Python's own would print its whole object when the brackets are left off.
# It has no docstring, which a notebook would add to the help of every method.
class _Method:
    def __init__(self, method: MethodType) -> None:
        update_wrapper(self, method)
        self._method = method

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        if self._method.__name__ == "anova" and args and isinstance(args[0], Guided):
            raise ArgumentError("To compare two fits, use gh.compare(smaller, larger).")
        return guided(self._method)(*args, **kwargs)

    def __repr__(self) -> str:
        called, right = self._method.__name__, usage(self._method)
        return f"{called} is a method. Add brackets to call it: {right}"

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            return getattr(object.__getattribute__(self, "_method"), name)
        called = self._method.__name__
        raise UnknownNameError(f"{called} is a method. Add brackets: .{called}().{name}")

    def __getitem__(self, key: object) -> Any:
        called, right = self._method.__name__, usage(self._method)
        raise ArgumentError(f"{called} is a method. Call it with round brackets: {right}")

    def __reduce__(self) -> tuple[Any, ...]:
        return getattr, (self._method.__self__, self._method.__name__)
