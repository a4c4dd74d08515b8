"""Influence of each row, and checks of the assumptions about the errors."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from glmhelpers.design.cells import number_cells
from glmhelpers.display.results import Result
from glmhelpers.errors import listing
from glmhelpers.estimation.solver import Solution
from glmhelpers.inference.intervals import two_sided_p

MOST_FOR_SHAPIRO = 5_000  # beyond this its p-value is not calibrated
MOST_GROUPS_LISTED = 12
LARGE_COOKS = 0.5

Finding = tuple[str, float, float, str]  # name, statistic, p, what it means


def influence(solution: Solution) -> Result:
    frame = solution.frame
    frame.require_rows("influence()")
    leverage, df = solution.leverage, solution.df_resid
    free = np.where(leverage < 1, 1 - leverage, np.nan)
    standardized = solution.residuals * frame.root_weights / np.sqrt(solution.error_variance * free)
    # Leaving a row out shrinks SSE by this factor; at 0 the other rows fit perfectly.
    shrinkage = (1 - standardized**2 / max(df, 1)).clip(0)
    with np.errstate(divide="ignore", invalid="ignore"):
        studentized = standardized * np.sqrt(((df - 1) or np.nan) / (df * shrinkage))
    columns = {"leverage": leverage, "standardized": standardized, "studentized": studentized}
    columns["cooks"] = standardized**2 * leverage / (max(solution.rank, 1) * free)
    notes = ["A studentized residual uses the estimate of σ from the other rows."]
    if (leverage == 1).any():
        notes.append("A row with leverage 1 is fitted exactly whatever its response is.")
    table = pd.DataFrame(columns, frame.index)
    return Result(f"Influence: {frame.formula.text}", table, notes + solution.notes)


def check(solution: Solution) -> Result:
    frame = solution.frame
    frame.require_rows("check()")
    findings: list[Finding] = []
    if not np.isnan(solution.error_variance):
        residuals = solution.residuals * frame.root_weights
        for suffix, groups in _groupings(solution, residuals):
            findings += _variance_findings(groups, suffix)
        findings += [_normality(residuals), *_rows_that_stand_out(solution)]
    table = pd.DataFrame(findings, columns=["check", "statistic", "p", "reading"])
    notes = [
        "A large p does not show that an assumption holds: small samples hide a lot. "
        "Look at gh.plot.residuals(fit).",
        "Independence matters most, and only the way the data were collected can vouch for it.",
    ]
    table = table.set_index("check").rename_axis(None)
    return Result(f"Checks: {frame.formula.text}", table, notes + solution.notes)


def _groupings(solution: Solution, residuals: np.ndarray) -> Iterator[tuple[str, dict]]:
    """Residuals by cell, or by each factor in turn if the cells are too small to have a spread."""
    frame = solution.frame
    if len(frame.factors) > 1 and np.median(solution.design.cells.counts) >= 3:
        cell, codes = number_cells(frame)
        groups = pd.Series(residuals).groupby(cell)
        yield "", {frame.cell_label({f: codes[f][i] for f in codes}): e.values for i, e in groups}
    else:
        for name, factor in frame.factors.items():
            groups = pd.Series(residuals).groupby(factor.codes)
            suffix = f" ({name})" if len(frame.factors) > 1 else ""
            yield suffix, {str(factor.levels[i]): e.values for i, e in groups}


def _variance_findings(groups: dict[str, np.ndarray], suffix: str) -> list[Finding]:
    variances = {label: float(np.var(e, ddof=1)) for label, e in groups.items() if len(e) > 1}
    if len(variances) < 2:
        return []
    findings: list[Finding] = [
        (f"variance: {label}{suffix}", variance, np.nan, f"from {len(groups[label])} residuals")
        for label, variance in variances.items()
        if len(variances) <= MOST_GROUPS_LISTED
    ]
    largest, smallest = max(variances.values()), min(variances.values())
    ratio = largest / smallest if smallest > 1e-20 * largest else np.inf
    reading = "largest over smallest; small groups give large ratios by chance"
    findings.append((f"variance ratio{suffix}", ratio, np.nan, reading))
    samples = [groups[label] for label in variances]
    # With two to a group, both are equally far from their median, and the test has no error term.
    if not any(np.ptp(np.abs(e - np.median(e))) > 1e-9 * np.sqrt(largest) for e in samples):
        return [*findings, (f"Brown-Forsythe{suffix}", np.nan, np.nan, "the groups are too small")]
    statistic, p = stats.levene(*samples, center="median")
    reading = "the spreads seem to differ" if p < 0.05 else "no clear sign of unequal spread"
    return [*findings, (f"Brown-Forsythe{suffix}", statistic, p, reading)]


def _normality(residuals: np.ndarray) -> Finding:
    if not 3 <= len(residuals) <= MOST_FOR_SHAPIRO or not np.ptp(residuals):
        return "Shapiro-Wilk", np.nan, np.nan, f"needs 3 to {MOST_FOR_SHAPIRO} varying residuals"
    statistic, p = stats.shapiro(residuals / residuals.std())
    reading = "the residuals do not look normal" if p < 0.05 else "no clear sign of non-normality"
    return "Shapiro-Wilk", statistic, p, reading


def _rows_that_stand_out(solution: Solution) -> list[Finding]:
    rows = influence(solution).table
    sizes = rows["studentized"].abs().round(9).dropna()
    if sizes.empty:
        return []
    adjusted = np.minimum(len(sizes) * two_sided_p(sizes.to_numpy(), solution.df_resid - 1), 1)
    outliers = sizes.index[adjusted < 0.05]
    reading = (
        f"row {listing(outliers)}: further out than chance explains"
        if len(outliers)
        else f"row {sizes.idxmax()}: within chance for the largest of {len(sizes)}"
    )
    cooks = rows["cooks"].round(12)
    pull = (
        f"row {listing(cooks.index[cooks > LARGE_COOKS])}: a strong pull (over {LARGE_COOKS})"
        if cooks.max() > LARGE_COOKS
        else f"row {cooks.idxmax()}: no one row dominates the fit"
    )
    return [
        ("largest |studentized residual|", sizes.max(), adjusted.min(), reading),
        ("largest Cook's distance", cooks.max(), np.nan, pull),
    ]
