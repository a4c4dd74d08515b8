"""Choosing terms: one at a time, stepwise, or among all subsets.

A term moves as a block, and marginality holds: `a` never leaves before `a:b`, nor `a:b` enters
before `a`. Every candidate is solved from the full model's cells, and so on the same rows.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from numbers import Real

import numpy as np
import pandas as pd

from glmhelpers.design.formula import Term, contains, term_label
from glmhelpers.display.results import Result
from glmhelpers.errors import GLMError, check_choice, listing, unknown
from glmhelpers.estimation.solver import Solution
from glmhelpers.inference.hypothesis import f_test
from glmhelpers.tolerances import CANCELLED, IMPROVED

MOST_FREE_TERMS = 12
AIC_NOTE = "AIC is n·log(SSE/n) + 2·rank; smaller is better, and only differences matter."
SELECTION_NOTE = (
    "The data chose this model, so its p-values tend to be too small and its intervals too short."
)


def information(solution: Solution, criterion: str = "aic") -> float:
    if not solution.sse:
        return np.nan
    penalty = np.log(solution.n) if criterion == "bic" else 2
    return solution.n * np.log(solution.sse / solution.n) + penalty * solution.rank


@dataclass(frozen=True)
class Move:
    """Adding or dropping one term."""

    term: Term
    before: Solution
    after: Solution

    @property
    def adds(self) -> bool:
        return self.term in self.after.design.terms

    @property
    def label(self) -> str:
        return f"{'+' if self.adds else '-'} {term_label(self.term)}"

    def row(self, criterion: str = "aic") -> dict[str, float]:
        small, large = (self.before, self.after) if self.adds else (self.after, self.before)
        df, gain = large.rank - small.rank, small.sse - large.sse
        sum_sq = gain if df and gain > CANCELLED * small.sse else 0.0
        f, p = f_test(sum_sq, df, large.error_variance, large.df_resid)
        change = {"df": df, "sum_sq": sum_sq, "F": float(f), "p": float(p)}
        return _standing(self.after, criterion) | change


def _standing(solution: Solution, criterion: str) -> dict[str, float]:
    """A table row for a model that is not being compared with another."""
    fit = {"sse": solution.sse, criterion: information(solution, criterion)}
    return {"df": np.nan, "sum_sq": np.nan} | fit | {"F": np.nan, "p": np.nan}


def _drops(solution: Solution, kept: Sequence[Term] = ()) -> list[Move]:
    terms = solution.design.terms
    return [
        Move(term, solution, solution.for_terms(tuple(t for t in terms if t != term)))
        for term in terms
        if term and term not in kept and not any(contains(other, term) for other in terms)
    ]


def _additions(solution: Solution, scope: Sequence[Term]) -> list[Move]:
    terms = solution.design.terms
    absent = [term for term in scope if term not in terms]
    return [
        Move(term, solution, solution.for_terms(tuple(t for t in scope if t in (*terms, term))))
        for term in absent
        if not any(contains(term, other) for other in absent)
    ]


def _kept_terms(solution: Solution, keep: str | Sequence[str]) -> tuple[Term, ...]:
    """The intercept, the terms named, and the terms marginal to them."""
    terms, named = solution.design.terms, []
    if not isinstance(keep, Iterable):
        raise GLMError('keep names terms, as in keep="a" or keep=["a", "b:x"].')
    for label in [keep] if isinstance(keep, str) else map(str, keep):
        parts = sorted(part.strip(" `") for part in label.split(":"))
        found = [term for term in terms if sorted(term) == parts or term_label(term) == label]
        if not found:
            raise unknown("term", label, [term_label(term) for term in terms if term])
        named += found
    return tuple(t for t in terms if not t or any(set(t) <= set(other) for other in named))


def drop1(solution: Solution) -> Result:
    moves = _drops(solution)
    table = pd.DataFrame(
        [_standing(solution, "aic"), *(move.row() for move in moves)],
        ["(full model)", *(term_label(move.term) for move in moves)],
    )
    title = f"Dropping one term: {solution.frame.formula.text}"
    return Result(title, table, [AIC_NOTE, *solution.notes], df_resid=solution.df_resid)


def stepwise(
    full: Solution,
    direction: str,
    criterion: str,
    start: str | None,
    keep: str | Sequence[str],
    f_enter: float,
    f_leave: float,
) -> tuple[tuple[Term, ...], Result, list[Result]]:
    """The terms chosen, the path to them, and the candidates in each round."""
    check_choice("direction", direction, ["backward", "forward", "both"])
    check_choice("criterion", criterion, ["aic", "bic", "F"])
    if start is None:
        start = "empty" if direction == "forward" else "full"
    check_choice("start", start, ["full", "empty"])
    if not (isinstance(f_enter, Real) and isinstance(f_leave, Real) and 0 <= f_leave <= f_enter):
        raise GLMError(
            "f_leave must lie between 0 and f_enter, or terms could come and go for ever."
        )
    kept, scope = _kept_terms(full, keep), full.design.terms
    current = full if start == "full" else full.for_terms(kept)
    if not current.sse:
        raise GLMError(
            'The starting model fits perfectly, so it cannot be scored. Try direction="forward".'
        )
    score = "bic" if criterion == "bic" else "aic"
    path, rounds, visited = [("start", _standing(current, score))], [], {current.design.terms}
    while True:
        moves = _drops(current, kept) if direction != "forward" else []
        moves += _additions(current, scope) if direction != "backward" else []
        rows = [_standing(current, score), *(move.row(score) for move in moves)]
        table = pd.DataFrame(rows, ["(no change)", *(move.label for move in moves)])
        model = full.frame.formula.with_terms(current.design.terms).text
        rounds.append(Result(f"Round {len(rounds) + 1}: {model}", table))
        open_moves = [
            m for m in moves if m.after.design.terms not in visited and m.after.design.terms
        ]
        move = _choose(open_moves, criterion, f_enter, f_leave)
        if move is None:
            break
        current = move.after
        visited.add(current.design.terms)
        path.append((move.label, move.row(score)))
    rule = f"F to enter {f_enter:g}, to leave {f_leave:g}" if criterion == "F" else score.upper()
    table = pd.DataFrame([row for _, row in path], [label for label, _ in path])
    notes = [f"Chosen: {model}", SELECTION_NOTE, *full.frame.notes]
    if perfect := [m.label for m in moves if not m.after.sse and m.after.df_resid]:
        notes.append(f"Passed over, as a perfect fit cannot be scored: {listing(perfect)}.")
    return (
        current.design.terms,
        Result(f"Stepwise selection ({direction}; {rule})", table, notes),
        rounds,
    )


def _choose(moves: list[Move], criterion: str, f_enter: float, f_leave: float) -> Move | None:
    if idle := [move for move in moves if not move.adds and not move.row()["df"]]:
        return idle[-1]  # an aliased term goes first, as in R
    if criterion == "F":
        leaving = [move for move in moves if not move.adds and move.row()["F"] < f_leave]
        entering = [move for move in moves if move.adds and move.row()["F"] > f_enter]
        weakest = min(leaving, key=lambda move: move.row()["F"], default=None)
        return weakest or max(entering, key=lambda move: move.row()["F"], default=None)
    better = [
        move
        for move in moves
        if information(move.after, criterion) < information(move.before, criterion) - IMPROVED
    ]
    return min(better, key=lambda move: information(move.after, criterion), default=None)


def all_subsets(full: Solution, keep: str | Sequence[str]) -> Result:
    full.frame.require_rows("PRESS")
    kept, scope = _kept_terms(full, keep), full.design.terms
    free = [term for term in scope if term not in kept]
    if len(free) > MOST_FREE_TERMS:
        raise GLMError(
            f"{len(free)} free terms make {2 ** len(free):,} subsets, and the limit is "
            f"{MOST_FREE_TERMS} terms. Hold some in with keep=, or use gh.step."
        )
    rows = {}
    for chosen in (c for size in range(len(free) + 1) for c in combinations(free, size)):
        terms = tuple(term for term in scope if term in kept or term in chosen)
        if terms and not any(
            contains(t, other) for t in terms for other in free if other not in chosen
        ):
            rows[full.frame.formula.written(terms)] = _criteria(full.for_terms(terms), full)
    notes = ["mse is s². Cp uses the full model's s², and is near the rank when little is missing."]
    if held := [term_label(term) for term in kept if term]:
        notes.append(f"Held in every model: {listing(held)}.")
    table = pd.DataFrame.from_dict(rows, orient="index")
    if table["press"].isna().any():
        notes.append("PRESS is blank where a row has leverage 1, so the rest cannot predict it.")
    return Result(f"All subsets: {full.frame.formula.text}", table, notes + full.notes)


def _criteria(model: Solution, full: Solution) -> dict[str, float]:
    free = np.where(model.leverage < 1, 1 - model.leverage, np.nan)
    return {
        "rank": model.rank,
        "mse": model.mse,
        "adj_r_squared": model.adj_r_squared,
        "press": np.square(model.residuals * model.frame.root_weights / free).sum(),
        "cp": model.sse / full.error_variance - model.n + 2 * model.rank,
        "aic": information(model),
    }
