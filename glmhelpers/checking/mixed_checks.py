"""check() for a mixed fit: the residuals, the units' effects, and equal correlation."""

from collections.abc import Iterator, Sequence

from scipy import special

from glmhelpers.checking import assumptions, diagnostics
from glmhelpers.checking.assumptions import Finding, verdict_of
from glmhelpers.checking.own_effects import OwnEffects, consequence, own_effects
from glmhelpers.checking.readings import CAUTIONS, OF_ROWS, OF_SPREAD, Checks, remedies_for
from glmhelpers.checking.sphericity import Repeated, repeated_variables
from glmhelpers.design.formula import quoted, term_label
from glmhelpers.display.formatting import degrees, fixed
from glmhelpers.estimation.mixed import FEW_UNITS, Mixed
from glmhelpers.estimation.within_units import WithinUnits
from glmhelpers.inference.terms import term_tests_under


def check(basis: Mixed) -> Checks:
    findings = diagnostics.residual_findings(WithinUnits(basis))
    findings += [*_curvature(basis), *_normality_of_units(basis)]
    remedies = []
    for test in own_effects(basis):
        findings.append(_own_effects(basis, test))
        if findings[-1].verdict == "failed":
            remedies.append(_for_own_effects(test))
    for repeated in repeated_variables(basis):
        sphericity, corrected = _sphericity(repeated), _greenhouse_geisser(basis, repeated)
        findings += [*sphericity, *corrected]
        if any(finding.verdict == "failed" for finding in sphericity):
            remedies.append(_for_unequal_correlation(repeated, is_corrected=bool(corrected)))
    remedies += _for_residuals(basis, findings)
    title = f"Checks: {basis.solution.frame.formula.text}"
    return Checks(title, findings, remedies, [*CAUTIONS, *basis.notes])


def _curvature(basis: Mixed) -> list[Finding]:
    """The test of adding a covariate's square, with the ratios of the variances held fixed."""
    best, df = basis.best, basis.solution.df_resid
    shares: dict[str | None, float] = {}
    for name, square in diagnostics.unexplained_squares(basis.solution).items():
        if name is not None:  # the sum of squares yᵀPy is df at the REML variances
            length = square @ best.p_times(square[:, None])[:, 0]
            shares[name] = (square @ best.py[:, 0]) ** 2 / length
    return assumptions.best_square(shares, df, df)


def _normality_of_units(basis: Mixed) -> Iterator[Finding]:
    for grouping in basis.groupings:
        if basis.variances[grouping.name] and len(grouping.units) <= assumptions.MOST_FOR_SHAPIRO:
            rows = grouping.units.first_rows()
            test = assumptions.normality(basis.predicted_effects(grouping)[rows], len(rows) - 1)
            name, qualifier = grouping.name, f" ({grouping.name})"
            yield Finding(
                "normal effects", test.verdict, test.statistic, test.p, (name,), 0, qualifier
            )


def _own_effects(basis: Mixed, test: OwnEffects) -> Finding:
    is_slope = test.added.slope is not None
    check = "own slopes" if is_slope else "own effects"
    qualifier = f" ({test.variable} by {test.grouping.name})"
    if test.wider is None:
        return Finding(check, "noted", qualifier=qualifier)
    verdict = verdict_of(test.p, has_enough=len(test.grouping.units) >= FEW_UNITS)
    return Finding(
        check, verdict, test.statistic, test.p, (consequence(basis, test),), 0, qualifier
    )


def _sphericity(repeated: Repeated) -> list[Finding]:
    if repeated.contrasts.shape[1] == 1:  # one difference has no other to be unlike
        return []
    if repeated.df < 2 or not repeated.contrasts.any():
        return [Finding("sphericity", "undecided", qualifier=f" ({repeated.variable})")]
    name, statistic, p = repeated.test()
    verdict = verdict_of(p, has_enough=repeated.df >= assumptions.LEAST_DF)
    qualifier, units = f" ({repeated.variable}, {name})", len(repeated.contrasts)
    return [Finding("sphericity", verdict, statistic, p, (repeated.variable,), units, qualifier)]


def _greenhouse_geisser(basis: Mixed, repeated: Repeated) -> list[Finding]:
    if not (repeated.is_complete and repeated.terms and repeated.contrasts.any()):
        return []
    findings, epsilon = [], repeated.epsilon
    for each in term_tests_under(basis, 2):
        if each.term in repeated.terms and each.hypothesis.df:
            test = each.hypothesis.test(basis)
            df, df_resid = epsilon * test.df, epsilon * test.df_resid
            p = float(special.fdtrc(df, df_resid, test.F))
            about = f"F({degrees(df)}, {degrees(df_resid)}) = {fixed(test.F, 2)}"
            qualifier = f" ({term_label(each.term)})"
            findings.append(
                Finding("Greenhouse-Geisser ε", "noted", epsilon, p, (about,), 0, qualifier)
            )
    return findings


def _for_own_effects(test: OwnEffects) -> str:
    unit = test.grouping.name
    if test.added.slope is None:
        term = ":".join(map(quoted, test.added.columns))
        return f"For the effects of {test.variable}: add (1 | {term}) to the formula."
    return (
        f"For the slopes on {test.variable}: compute one slope for each {unit}, and analyse those "
        "with gh.lm; or fit random slopes, with R's lme4."
    )


def _for_unequal_correlation(repeated: Repeated, *, is_corrected: bool) -> str:
    options = "report the Greenhouse-Geisser p, or " if is_corrected else ""
    if not repeated.is_complete and repeated.terms:
        options = "fit the units that have every level, for a Greenhouse-Geisser p; or "
    return (
        f"For unequal correlation over {repeated.variable}: {options}reduce each "
        f"{repeated.grouping.name} to one number, such as a change or a slope, and analyse those "
        "with gh.lm."
    )


def _for_residuals(basis: Mixed, findings: Sequence[Finding]) -> list[str]:
    frame = basis.solution.frame
    failed = [finding for finding in findings if finding.verdict == "failed"]
    checks, remedies = {finding.check for finding in failed}, []
    for name in (finding.about[0] for finding in failed if finding.check == "curvature"):
        source = frame.formula.variables[str(name)].source
        remedies.append(f"For the curve: add I({source}^2), or make its values a factor.")
    if checks & {*OF_SPREAD, "Shapiro-Wilk"}:
        remedies.append(
            "For unequal spread, or errors that are not normal: transform the response, as with "
            "log or sqrt; or reduce each unit to one number, and use gh.welch or gh.permute."
        )
    if "normal effects" in checks:
        remedies.append(
            "For effects that are not normal: look in fit.random_effects(...) for a unit that "
            "stands apart, and report the fit with and without it."
        )
    return remedies + remedies_for(
        [f for f in failed if f.check in OF_ROWS], frame, is_robust=False
    )
