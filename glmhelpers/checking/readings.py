"""What check() says: a reading of each finding, a sentence for a report, and a remedy."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from glmhelpers.checking.assumptions import LARGE_COOKS, Finding
from glmhelpers.design.frame import Frame
from glmhelpers.display.formatting import fixed, number, reported_p
from glmhelpers.display.results import Result
from glmhelpers.errors import listing

READINGS = {  # by check, then by verdict
    "variance": {"noted": "from {count} residuals"},
    "variance ratio": {
        "noted": "largest over smallest; small groups give large ratios by chance",
        "failed": "largest over smallest; far more than normal errors give by chance",
    },
    "Brown-Forsythe": {
        "passed": "no clear sign of unequal spread",
        "failed": "the spreads seem to differ",
        "undecided": "the groups are too small: too few residuals for this test to tell",
    },
    "Shapiro-Wilk": {
        "passed": "no clear sign of non-normality",
        "failed": "the residuals do not look normal",
        "undecided": "too few residual df to tell",
        "noted": "needs 3 to {count} varying residuals",
    },
    "largest |studentized residual|": {
        "passed": "row {about}: within chance for the largest of {count}",
        "failed": "row {about}: further out than chance explains",
        "undecided": "row {about}: too few residual df to tell",
    },
    "largest Cook's distance": {
        "passed": "row {about}: no one row dominates the fit",
        "failed": f"row {{about}}: a strong pull (over {LARGE_COOKS})",
        "noted": f"row {{about}}: over {LARGE_COOKS}, as chance often gives with so few rows",
    },
    "spread against mean": {
        "passed": "no clear sign that the spread follows the mean",
        "failed": "the spread {about} as the mean rises",
        "undecided": "too few residual df to tell",
    },
    "curvature": {
        "passed": "no clear sign of a curve",
        "failed": "the residuals curve against {about}",
        "undecided": "too few residual df to tell",
    },
    # The rest are for mixed fits.
    "normal effects": {
        "passed": "no clear sign of non-normality between units",
        "failed": "the units' effects do not look normal",
        "undecided": "too few units to tell",
    },
    "own slopes": {
        "passed": "no clear sign that the units' slopes differ",
        "failed": "the units' slopes differ, so rows are not equally correlated: {about}",
        "undecided": "too few units to tell",
        "noted": "the design is too large for this check",
    },
    "own effects": {
        "passed": "no clear sign that the effect differs between units",
        "failed": "the effect differs between units, so rows are not equally correlated: {about}",
        "undecided": "too few units to tell",
        "noted": "the design is too large for this check",
    },
    "sphericity": {
        "passed": "no clear sign of unequal correlation, in {count} complete units",
        "failed": "the measurements are not equally correlated, in {count} complete units",
        "undecided": "too few complete units to tell",
    },
    "Greenhouse-Geisser ε": {"noted": "type II p, corrected for unequal correlation: {about}"},
}
FAILURES = {
    "variance ratio": "The groups' variances{qualifier} differ by more than chance explains "
    "(ratio of largest to smallest, {statistic}).",
    "Brown-Forsythe": "The groups' spreads{qualifier} seem to differ (Brown-Forsythe test, {p}).",
    "Shapiro-Wilk": "The residuals do not look normal (Shapiro-Wilk test, {p}).",
    "largest |studentized residual|": "{Rows} further out than chance explains (Bonferroni {p}).",
    "largest Cook's distance": "{Rows} highly influential (Cook's distance up to {statistic}).",
    "spread against mean": "The spread of the residuals {about} as the mean rises ({p}).",
    "curvature": "The residuals curve against {about} ({p}).",
    "normal effects": "The effects of {about} do not look normal (Shapiro-Wilk test, {p}).",
    "own slopes": "The units have slopes of their own{qualifier}, so {about} ({p}).",
    "own effects": "The units have effects of their own{qualifier}, so {about} ({p}).",
    "sphericity": "A unit's measurements are not equally correlated over {about} (test of "
    "sphericity, {p}).",
}
DOUBTS = {  # each completes "There are too few observations to check ..."
    "Brown-Forsythe": "that the groups' spreads{qualifier} are equal",
    "Shapiro-Wilk": "that the errors are normal",
    "largest |studentized residual|": "for outliers",
    "spread against mean": "whether the spread follows the mean",
    "curvature": "for curvature",
    "normal effects": "that the units' effects{qualifier} are normal",
    "own slopes": "whether the units have slopes of their own{qualifier}",
    "own effects": "whether the units have effects of their own{qualifier}",
    "sphericity": "that a unit's measurements are equally correlated{qualifier}",
}
OF_SPREAD = ("variance ratio", "Brown-Forsythe", "spread against mean")
OF_ROWS = ("largest |studentized residual|", "largest Cook's distance")
CAUTIONS = (
    "A large p does not show that an assumption holds: small samples hide a lot. "
    "Look at gh.plot.residuals(fit).",
    "Independence matters most, and only the way the data were collected can vouch for it.",
)


class Checks(Result):
    """A table of checks, with what it found as plain sentences for a report.

    Attributes
    ----------
    failed : a sentence for each check that failed; an empty list if none did
    unequal_spread : those of `failed` that are about the spread
    undecided : a sentence for each check that had too few observations to tell
    remedies : what to do about the failures; they also open the notes

    Examples
    --------
    >>> import glmhelpers as gh
    >>> checks = gh.lm("mpg ~ cyl", gh.load("mtcars")).check()
    >>> checks.failed[0]
    "The groups' spreads seem to differ (Brown-Forsythe test, p = .009)."
    """

    def __init__(
        self,
        title: str,
        findings: Sequence[Finding],
        remedies: Iterable[str] = (),
        notes: Iterable[str] = (),
    ) -> None:
        self.failed = [_fill(FAILURES[f.check], f) for f in findings if f.verdict == "failed"]
        self.unequal_spread = [
            _fill(FAILURES[f.check], f)
            for f in findings
            if f.verdict == "failed" and f.check in OF_SPREAD
        ]
        # A glaring ratio of variances has settled what the test of spread could not.
        settled = {
            ("Brown-Forsythe", f.qualifier)
            for f in findings
            if (f.check, f.verdict) == ("variance ratio", "failed")
        }
        self.undecided = [
            _fill(f"There are too few observations to check {DOUBTS[f.check]}.", f)
            for f in findings
            if f.verdict == "undecided" and (f.check, f.qualifier) not in settled
        ]
        if not findings:
            self.undecided = ["The residuals say nothing about the errors, so nothing was checked."]
        self.remedies = list(remedies)
        table = pd.DataFrame(
            [(f.statistic, f.p, _fill(READINGS[f.check][f.verdict], f)) for f in findings],
            [f.check + f.qualifier for f in findings],
            ["statistic", "p", "reading"],
        )
        super().__init__(title, table, [*self.remedies, *notes])


def _fill(template: str, finding: Finding) -> str:
    about = listing("the fitted values" if item is None else item for item in finding.about)
    size = finding.statistic
    return template.format(
        about=about,
        Rows=f"Row {about} is" if len(finding.about) == 1 else f"Rows {about} are",
        count=finding.count,
        qualifier=finding.qualifier,
        statistic="infinite" if np.isinf(size) else fixed(size, 2) if size < 100 else number(size),
        p="" if np.isnan(finding.p) else reported_p(finding.p),
    )


def remedies_for(findings: Sequence[Finding], frame: Frame, *, is_robust: bool) -> list[str]:
    """What to do about each failure, naming only the calls that this model can use."""
    failed = [finding for finding in findings if finding.verdict == "failed"]
    checks = {finding.check for finding in failed}
    transform = (
        "transform the response (gh.boxcox(fit) suggests how)"
        if frame.y.min() > 0
        else "transform the response (a square root or log1p suits counts with zeros)"
        if frame.y.min() == 0
        else ""
    )
    remedies = []
    for (name,) in (finding.about for finding in failed if finding.check == "curvature"):
        source = name and frame.formula.variables[str(name)].source
        addition = f"add I({source}^2)" if source else "add an interaction or a squared term"
        remedies.append(_advice("For the curve", addition, transform))
    if checks & set(OF_SPREAD):
        remedies.append(_for_spread(frame, transform, is_robust))
    if "Shapiro-Wilk" in checks:
        # Shuffling needs equal spread, whose lack often makes the residuals look non-normal too.
        is_uneven = is_robust or checks & set(OF_SPREAD)
        other = (
            "compare each group's own shape, since unequal spreads alone can cause this"
            if is_uneven
            else "test with gh.permute(fit), which does not assume normality"
        )
        remedies.append(_advice("For residuals that are not normal", transform, other))
    if rows := dict.fromkeys(row for f in failed if f.check in OF_ROWS for row in f.about):
        remedies.append(
            f"For row {listing(rows)}: look for a slip in the records. If there is none, fit with "
            "and without, using data.drop(index=...), and report both."
        )
    return remedies


def _for_spread(frame: Frame, transform: str, is_robust: bool) -> str:
    if is_robust:
        return "For unequal spread: this robust fit already allows for it."
    is_one_way = len(frame.factors) == 1 and not frame.covariates and frame.weights is None
    welch = "use gh.welch(formula, data)" if is_one_way else ""
    return _advice("For unequal spread", transform, welch, "refit with robust=True")


def _advice(trouble: str, *options: str) -> str:
    return f"{trouble}: {', or '.join(filter(None, options))}."
