"""Exercises that answer back. `gh.exercise(name)` finds one; `chapters/` defines them."""

import pkgutil
from functools import cache
from importlib import import_module

from glmhelpers.course.exercises import chapters
from glmhelpers.course.exercises.definition import Exercise
from glmhelpers.errors import check_choice


@cache
def all_exercises() -> dict[str, Exercise]:
    """Every exercise by name, in the order of the course."""
    modules = sorted(module.name for module in pkgutil.iter_modules(chapters.__path__))
    found = (import_module(f"{chapters.__name__}.{module}").chapter for module in modules)
    return {exercise.name: exercise for chapter in found for exercise in chapter.exercises}


def exercise(name: str) -> Exercise:
    """Return an exercise, which shows its question and has `.data`, `.check()` and `.hint()`."""
    for found in all_exercises().values():
        if isinstance(name, str) and found.number == name:
            return found
    check_choice("exercise", name, list(all_exercises()))
    return all_exercises()[name]
