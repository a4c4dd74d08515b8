"""Exercises that answer back. `gh.exercise(name)` finds one; `chapters/` defines them."""

import pkgutil
import re
from functools import cache
from importlib import import_module

from glmhelpers.course.exercises import chapters
from glmhelpers.course.exercises.definition import Exercise
from glmhelpers.errors import GLMError, unknown


@cache
def all_exercises() -> dict[str, Exercise]:
    """Every exercise by name, in the order of the course."""
    modules = sorted(module.name for module in pkgutil.iter_modules(chapters.__path__))
    found = (import_module(f"{chapters.__name__}.{module}").chapter for module in modules)
    return {exercise.name: exercise for chapter in found for exercise in chapter.exercises}


def find_exercise(name: str) -> Exercise | None:
    """The exercise with this name or number, if there is one."""
    number = name.casefold().removeprefix("exercise").partition(":")[0].strip()
    numbered = (found for found in all_exercises().values() if found.number == number)
    return all_exercises().get(name) or next(numbered, None)


def exercise(name: str) -> Exercise:
    """Find an exercise. As the last line of a cell, it shows its question.

    Parameters
    ----------
    name : str
        Its number in quotes, as in its heading, or its name. A name stays the same if the
        chapter gains exercises.

    Returns
    -------
    Exercise
        It has `.data`, `.check(answer)` and `.hint()`.

    Examples
    --------
    >>> import glmhelpers as gh
    >>> task = gh.exercise("one-way-table")
    >>> task.title
    'Finish the table'
    >>> gh.exercise(task.number) is task
    True
    """
    if isinstance(name, float):  # As numbers, 1.1 and 1.10 are the same.
        raise GLMError(f'Put the number in quotes: gh.exercise("{name}").')
    if isinstance(name, str) and (found := find_exercise(name)):
        return found
    if numbered := re.fullmatch(r"(?:exercise)?\s*(\d+)([.,]\d*)?", str(name).casefold()):
        numbers = [e.number for e in all_exercises().values() if e.chapter == int(numbered[1])]
        choices = f'has "{numbers[0]}" to "{numbers[-1]}"' if numbers else "has none"
        raise GLMError(f"There is no exercise {name!r}. Chapter {numbered[1]} {choices}.")
    raise unknown("exercise", name, all_exercises())
