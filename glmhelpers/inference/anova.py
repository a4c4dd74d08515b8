"""ANOVA tables. Each row tests one term *given* some others; the types differ in which.

- Type 1: given the terms written before it.
- Type 2: given every term that does not contain it.
- Type 3: given all the others, with every factor in sum coding.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from glmhelpers.design.algebra import clean_product, express, ordered_qr, unit_columns
from glmhelpers.design.coding import choose_codings
from glmhelpers.design.formula import Term, contains, term_label
from glmhelpers.design.matrix import grid
from glmhelpers.display.results import Result
from glmhelpers.errors import GLMError, check_choice, listing
from glmhelpers.estimation.solver import Solution, solve
from glmhelpers.explaining.cell_means import cell_weights, legend, uncentred, without_noise, written
from glmhelpers.explaining.explanations import Explanation
from glmhelpers.inference.hypothesis import Hypothesis, f_test, hypothesis_from

TYPE_NAMES = {1: "I", 2: "II", 3: "III"}
TYPE_NOTES = {
    1: "Type I: each term is adjusted only for the terms above it.",
    2: "Type II: each term is adjusted for all terms that do not contain it.",
    3: "Type III: each term is adjusted for all the others, as under sum coding.",
}


@dataclass(frozen=True)
class TermTest:
    term: Term
    given: tuple[Term, ...]
    hypothesis: Hypothesis


def term_tests(solution: Solution, type: int) -> list[TermTest]:
    check_choice("ANOVA type", type, list(TYPE_NAMES))
    terms = solution.design.terms
    if type == 3:
        _refuse_empty_cells(solution)
        summed = _recoded(solution, "sum")
    tests = []
    for position, term in enumerate(terms):
        if not term:
            continue
        others = tuple(other for other in terms if other != term)
        if type == 3:
            tests.append(TermTest(term, others, _coefficients_are_zero(solution, summed, term)))
        else:
            given = (
                terms[:position] if type == 1 else tuple(o for o in others if not contains(o, term))
            )
            tests.append(TermTest(term, given, _adds_nothing(solution, term, given)))
    return tests


def _adds_nothing(solution: Solution, term: Term, given: tuple[Term, ...]) -> Hypothesis:
    """Put the term after the given ones; the hypothesis is that its effects have mean 0."""
    terms = (*given, term)
    if terms == solution.design.terms[: len(terms)]:
        return Hypothesis(np.eye(solution.rank)[solution.effects_of(term)])
    reordered = solution.for_terms(terms)
    return _carried_over(reordered.q[:, reordered.effects_of(term)].T, solution)


def _recoded(solution: Solution, coding: str) -> Solution:
    return solve(solution.design.with_codings(choose_codings(solution.frame, coding)))


def _own_coefficients(summed: Solution, term: Term) -> np.ndarray:
    """C for the term's sum-coded coefficients, or as many combinations of them as are estimable."""
    own = np.eye(len(summed.lengths))[summed.design.spans[term]]
    return summed.estimable_combinations(own @ summed.design.centring) @ own


def _coefficients_are_zero(solution: Solution, summed: Solution, term: Term) -> Hypothesis:
    hypothesis, _ = hypothesis_from(
        summed, _own_coefficients(summed, term) @ summed.design.centring
    )
    return _carried_over(hypothesis.directions @ summed.q.T, solution)


def _carried_over(vectors: np.ndarray, solution: Solution) -> Hypothesis:
    """The hypothesis that the mean is orthogonal to these vectors over the stand-in rows."""
    directions = vectors @ solution.q
    # Exactly 0 on the intercept, or a large response would leak in through rounding error.
    directions[:, : int(solution.design.has_intercept)] = 0
    return Hypothesis(directions)


def _refuse_empty_cells(solution: Solution) -> None:
    frame, design = solution.frame, solution.design
    for term in design.terms:
        factors = design.factors_in(term)
        if len(factors) > 1:
            seen = set(zip(*(design.cells.codes[name].tolist() for name in factors), strict=True))
            every = zip(*(codes.tolist() for codes in grid(frame, factors).values()), strict=True)
            empty = [dict(zip(factors, cell, strict=True)) for cell in every if cell not in seen]
            if empty:
                raise GLMError(
                    f"Type 3 tests compare averages over all cells, but {' by '.join(factors)} has "
                    f"empty cells: {listing(f'({frame.cell_label(cell)})' for cell in empty)}. Use "
                    "type=2, or compare the cells that have data with fit.means(..., by=...)."
                )


class Anova(Result):
    """An ANOVA table. `explain()` shows what each row tests."""

    def __init__(self, solution: Solution, type: int, effect_sizes: bool) -> None:
        if not isinstance(effect_sizes, bool | np.bool_):
            raise GLMError("effect_sizes is True or False.")
        self._solution, self._type = solution, type
        self._tests = term_tests(solution, type)
        labels = [term_label(test.term) for test in self._tests]
        df = np.array([test.hypothesis.df for test in self._tests], dtype=int)
        sum_sq = np.array([test.hypothesis.sum_sq(solution) for test in self._tests])
        f, p = f_test(sum_sq, df, solution.error_variance, solution.df_resid)

        foot = {"Residuals": (solution.df_resid, solution.sse, solution.mse)}
        if type == 1:
            foot["Total"] = (solution.df_total, solution.sst, np.nan)
        foot_df, foot_sum_sq, foot_mean_sq = zip(*foot.values(), strict=True)
        columns = {
            "df": np.append(df, foot_df),
            "sum_sq": np.append(sum_sq, foot_sum_sq),
            "mean_sq": np.append(sum_sq / np.where(df, df, np.nan), foot_mean_sq),
        }
        rest = {"F": f, "p": p} | (_effect_sizes(solution, df, sum_sq) if effect_sizes else {})
        columns |= {name: np.append(values, [np.nan] * len(foot)) for name, values in rest.items()}
        title = f"ANOVA table: {solution.frame.formula.text}"
        table = pd.DataFrame(columns, [*labels, *foot], copy=False)
        super().__init__(title, table, self._notes() + solution.notes, df_resid=solution.df_resid)

    def _notes(self) -> list[str]:
        design = self._solution.design
        notes = [TYPE_NOTES[self._type]] if len(self._tests) > 1 else []
        if aliased := [term_label(test.term) for test in self._tests if not test.hypothesis.df]:
            notes.append(f"Aliased with other terms, with nothing to test: {listing(aliased)}.")
        elif self._solution.aliased.size and self._has_lost_df():
            notes.append(
                "Empty cells or aliasing leave some effects not estimable, which costs df."
            )
        if not design.has_intercept:
            notes.append("There is no intercept, so sums of squares are measured from 0.")
        for test in self._tests if self._type == 3 else []:
            larger = {name for term in design.terms if contains(term, test.term) for name in term}
            if at_zero := [x for x in design.frame.covariates if x in larger - set(test.term)]:
                notes.append(
                    f"{term_label(test.term)} is tested at {listing(f'{x} = 0' for x in at_zero)}, "
                    "since they interact. Centre the covariate to test at its mean instead."
                )
        return notes

    def _has_lost_df(self) -> bool:
        """Whether the rank is below what the same terms would have with every cell filled."""
        design = self._solution.design
        coded = design.with_codings(choose_codings(design.frame))
        cells = coded.factor_part_on_each_terms_cells()
        ranks = (np.linalg.matrix_rank(cells[:, c]) for c in coded.columns_by_product.values())
        return self._solution.rank < sum(ranks)

    def explain(self) -> Explanation:
        """The two models that each row compares, and its hypothesis in terms of cell means."""
        solution, formula = self._solution, self._solution.frame.formula
        plain = _recoded(solution, "treatment")
        index, rows, blocks = [], [], {}
        for test in self._tests:
            label = term_label(test.term)
            larger = [term for term in formula.terms if term in (*test.given, test.term)]
            models = [formula.written(test.given), formula.written(larger)]
            statements = ["none: the two models are the same"]
            if test.hypothesis.df:
                uses_counts = self._type < 3 and len(larger) < len(formula.terms)
                functions = (
                    _type_3_functions(plain, test.term)
                    if self._type == 3
                    else _tested_functions(plain, solution, test)
                )
                blocks[label] = cell_weights(plain, functions, "counts" if uses_counts else "equal")
                statements = [f"{side} = 0" for side in written(blocks[label])]
            index += [label] * len(statements)
            rows += [[*models, statement] for statement in statements]
        table = pd.DataFrame(rows, index, ["smaller_model", "larger_model", "hypothesis"])
        weights = pd.concat(blocks).droplevel(1).fillna(0.0) if blocks else pd.DataFrame()
        notes = ["A term's F test is of all its equations together, against the full model's MSE."]
        if self._type == 3:
            notes.append("The smaller model drops the term's columns under sum coding.")
        title = f"What each row tests (type {TYPE_NAMES[self._type]}): {formula.text}"
        return Explanation(title, table, notes + legend(plain.design), weights)


def _tested_functions(plain: Solution, solution: Solution, test: TermTest) -> np.ndarray:
    """A row's hypothesis as a C on the treatment-coded coefficients."""
    scaled = test.hypothesis.directions @ solution.q.T @ plain.x
    functions = without_noise(plain, scaled * plain.lengths)
    mixing = _against_first_level(functions[:, plain.design.spans[test.term]])
    return uncentred(plain.design, without_noise(plain, mixing @ functions))


def _type_3_functions(plain: Solution, term: Term) -> np.ndarray:
    """The same for type 3, where changing the coding is enough and the data play no part."""
    summed = _recoded(plain, "sum")
    old, new = (fit.design.factor_part_on_each_terms_cells() for fit in (summed, plain))
    recoding = np.zeros((old.shape[1], new.shape[1]))
    for columns in plain.design.columns_by_product.values():
        recoding[np.ix_(columns, columns)] = express(new[:, columns], old[:, columns])
    functions = _own_coefficients(summed, term) @ recoding
    mixing = _against_first_level(functions[:, plain.design.spans[term]])
    return clean_product(mixing, functions)


def _against_first_level(own: np.ndarray) -> np.ndarray:
    """Mix a hypothesis's rows so that each has weight 1 on one of the term's own coefficients,
    and 0 on the others. It then compares one level with the first."""
    _, _, pivots = ordered_qr(unit_columns(own)[0], 1e-8)
    return np.linalg.inv(own[:, pivots])


def _effect_sizes(solution: Solution, df: np.ndarray, sum_sq: np.ndarray) -> dict[str, np.ndarray]:
    total = solution.sst or np.nan
    with_error = sum_sq + solution.sse
    return {
        "eta_sq": sum_sq / total,
        "partial_eta_sq": sum_sq / np.where(with_error, with_error, np.nan),
        "omega_sq": (sum_sq - df * solution.mse) / (total + solution.mse),
    }
