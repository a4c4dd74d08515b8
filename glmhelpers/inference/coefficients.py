"""The coefficients as the user coded them: their values, table, summary and meaning."""

import numpy as np
import pandas as pd

from glmhelpers.design.algebra import clean_product
from glmhelpers.display.formatting import number, p_value
from glmhelpers.display.results import Result
from glmhelpers.errors import listing
from glmhelpers.estimation.solver import Solution
from glmhelpers.explaining.cell_means import cell_weights, legend, uncentred, without_noise, written
from glmhelpers.explaining.explanations import Explanation
from glmhelpers.inference.hypothesis import f_test
from glmhelpers.inference.intervals import Estimates, percent


def null_vectors(solution: Solution) -> np.ndarray:
    """The null space of the user's X. Vector k has a 1 at the kth aliased coefficient."""
    lengths = solution.lengths
    working = solution.null_space / lengths[:, None] * lengths[solution.aliased]
    return clean_product(solution.design.centring, working)


def chosen_functions(solution: Solution) -> np.ndarray:
    """What the reported coefficients estimate, as working functions, one to a row.

    When X has a null space, a rule picks one solution: aliased coefficients are 0, or under
    coding="none" the solution is the shortest (Moore–Penrose). Either way it is a projection.
    """
    functions = solution.design.centring
    if not solution.aliased.size:
        return functions
    null = null_vectors(solution)
    if solution.design.is_overparameterised:
        basis, _ = np.linalg.qr(null)
        return functions - basis @ (basis.T @ functions)
    functions = functions - null @ np.linalg.solve(
        null[solution.aliased], functions[solution.aliased]
    )
    functions[solution.aliased] = 0
    return functions


def coefficient_estimates(solution: Solution) -> Estimates:
    loadings = solution.loadings(chosen_functions(solution))
    if not solution.design.is_overparameterised:
        loadings[solution.aliased] = np.nan
    return Estimates(solution, loadings)


def coefficient_table(solution: Solution, level: float) -> Result:
    design = solution.design
    table = pd.DataFrame(coefficient_estimates(solution).columns(level), design.names)
    table = table.drop(columns="df")
    if design.is_overparameterised:
        table.loc[~solution.is_estimable(design.centring), "se":] = np.nan
    notes = _coding_notes(solution)
    if table["lower"].notna().any():
        notes.insert(0, f"{percent(level)} intervals on {solution.df_resid} df.")
    return Result(
        f"Coefficients: {design.frame.formula.text}",
        table,
        notes + solution.notes,
        df_resid=solution.df_resid,
    )


def summary(solution: Solution) -> Result:
    """The coefficient table, with the spread of the residuals and the overall fit beneath."""
    coefficients = coefficient_table(solution, 0.95)
    frame, notes = solution.frame, []
    if frame.sizes is None:
        quartiles = np.percentile(solution.residuals * frame.root_weights, [0, 25, 50, 75, 100])
        quartiles[np.abs(quartiles) < 1e-11 * np.abs(quartiles).max()] = 0
        names = ("min", "lower quartile", "median", "upper quartile", "max")
        kind = "Residuals" if frame.weights is None else "Weighted residuals"
        notes.append(
            f"{kind}: {listing(f'{a} {number(b)}' for a, b in zip(names, quartiles, strict=True))}."
        )
    if solution.df_resid and solution.sst:
        about = "" if solution.design.has_intercept else " (about 0: there is no intercept)"
        notes.append(
            f"s = {number(np.sqrt(solution.mse))} on {solution.df_resid} df; "
            f"R² = {number(solution.r_squared)}, adjusted {number(solution.adj_r_squared)}{about}."
        )
    df = solution.df_total - solution.df_resid
    f, p = f_test(solution.sst - solution.sse, df, solution.error_variance, solution.df_resid)
    if np.isfinite(f):
        notes.append(
            f"Overall F = {number(float(f))} on {df} and {solution.df_resid} df, "
            f"p = {p_value(float(p))}."
        )
    return Result(
        f"Summary: {frame.formula.text}",
        coefficients.table,
        notes + coefficients.notes,
        df_resid=solution.df_resid,
    )


def explain_coefficients(solution: Solution) -> Explanation:
    design = solution.design
    functions = np.eye(len(design.names))
    if solution.aliased.size:
        functions = uncentred(design, without_noise(solution, chosen_functions(solution)))
    weights = cell_weights(solution, functions, "coded").set_axis(design.names)
    meanings = np.array(written(weights), dtype=object)
    if design.is_overparameterised:
        empty = np.flatnonzero(~solution.is_estimable(design.centring))
        meanings[empty] = "nothing by itself: it is not estimable"
    else:
        empty = solution.aliased
        meanings[empty] = "nothing: it is aliased with earlier columns"
    weights.iloc[empty] = np.nan
    values = coefficient_estimates(solution).estimate
    table = pd.DataFrame({"estimate": values, "meaning": meanings}, design.names)
    title = f"What each coefficient estimates: {design.frame.formula.text}"
    return Explanation(title, table, legend(design) + _coding_notes(solution), weights)


def _coding_notes(solution: Solution) -> list[str]:
    design, notes = solution.design, []
    codings = [f"{name} {coding.name}" for name, coding in design.codings.items()]
    for position, (name, coding) in enumerate(design.codings.items()):
        if coding.name in ("treatment", "last"):
            baseline = design.frame.factors[name].levels[int(np.argmin(coding.matrix.sum(axis=1)))]
            codings[position] = f"{name} against {baseline}"
    is_used = [design.is_coded(name) for name in design.codings]
    if any(is_used) and not design.is_overparameterised:
        notes.append(f"Coding: {'; '.join(np.array(codings)[is_used])}.")
    if solution.aliased.size and design.is_overparameterised:
        notes.append(
            f"X has {len(design.names)} columns but rank {solution.rank}, so this (the "
            "Moore–Penrose solution) is one of many. Only an estimable coefficient has a test."
        )
    elif solution.aliased.size:
        names = listing(design.names[i] for i in solution.aliased)
        notes.append(
            f"Aliased with earlier columns, and so not estimable: {names}. Leaving such columns "
            "out can change what the others mean; see fit.explain()."
        )
    return notes
