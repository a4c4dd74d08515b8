"""Compact letter displays: two levels share a letter exactly when they do not differ."""

from string import ascii_letters

import numpy as np

from glmhelpers.errors import GLMError


def assign_letters(estimates: np.ndarray, differing: list[tuple[int, int]]) -> list[str]:
    """Start with one group, split it at each pair that differs, and drop groups inside others.

    This is Piepho's insert-and-absorb method. Sorting and underlining would go wrong when the
    standard errors are unequal. "a" goes to the lowest mean; a NaN mean gets no letter.
    """
    groups = {frozenset(np.flatnonzero(~np.isnan(estimates)).tolist())}
    for pair in differing:
        broken = {group for group in groups if group.issuperset(pair)}
        groups -= broken
        halves = {group - {member} for group in broken for member in pair}
        groups |= {half for half in halves if not any(half < other for other in groups | halves)}
        if len(groups) > 20 * len(ascii_letters):
            break
    if len(groups) > len(ascii_letters):
        raise GLMError(f"This needs over {len(ascii_letters)} letters. Use pairs() instead.")
    ordered = sorted(groups, key=lambda group: sorted((estimates[i], i) for i in group))
    return [
        "".join(letter for letter, group in zip(ascii_letters, ordered, strict=False) if i in group)
        for i in range(len(estimates))
    ]
