"""What must hold for any model, tried on seeded random formulas, designs and codings."""

import re
from fractions import Fraction
from functools import cache
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import glmhelpers as gh

pytestmark = pytest.mark.filterwarnings("error")
# Seeds 280 and 282 put a covariate in extreme units together with empty cells and aliasing.
seeded = pytest.mark.parametrize("seed", [*range(26), 280, 282])

CODINGS = ["treatment", "last", "sum", "weighted", "helmert", "poly", "none"]
FACTORS, COVARIATES = ["a", "b", "c"], ["x", "z"]
TERMS = [term for size in (1, 2, 3) for term in combinations(FACTORS + COVARIATES, size)]


def random_data(rng):
    """Unbalanced, often with empty cells, and often with a covariate that is aliased."""
    levels = [[f"{name}{i}" for i in range(k)] for name, k in zip("abc", (3, 3, 2), strict=True)]
    cells = pd.DataFrame(product(*levels), columns=FACTORS)
    counts = rng.integers(2, 6, len(cells))
    for _ in range(rng.choice([0, 0, 1, 2])):
        counts[(cells["a"] == rng.choice(levels[0])) & (cells["b"] == rng.choice(levels[1]))] = 0
    data = cells.loc[cells.index.repeat(counts)].reset_index(drop=True)
    x, z = rng.integers(0, 40, (2, len(data))) / 4
    a = pd.factorize(data["a"])[0]
    z = [z, z, z, 2 * x + 3, a**2 + 1.0, x + a, np.where(a == 1, 2.0, z)][rng.integers(7)]
    y = 10 + a + x / 3 + rng.normal(size=len(data))
    return data.assign(x=x, z=z, y=y, w=rng.uniform(0.5, 2, len(data)))


@cache
def random_case(seed, hierarchical):
    """A formula, data and options. A hierarchical formula has every term marginal to another."""
    rng = np.random.default_rng([seed, hierarchical])
    chosen = [TERMS[i] for i in rng.choice(len(TERMS), rng.integers(1, 5), replace=False)]
    if hierarchical:
        terms = ["a", *("*".join(term) for term in chosen)]
    else:
        terms = [rng.choice(["1", "1", "0"]), *(rng.choice([":", "/"]).join(t) for t in chosen)]
    options = {"coding": CODINGS[seed % len(CODINGS)], "weights": "w" if seed % 3 == 0 else None}
    return f"y ~ {' + '.join(terms)}", random_data(rng), options


@cache
def random_fit(seed):
    formula, data, options = random_case(seed // 2, seed % 2)
    return gh.lm(formula, data, **options), data, options


def tables(fit, types=(1, 2, 3)):
    for type in types:
        try:
            yield fit.anova(type)
        except gh.GLMError as error:
            assert type == 3 and "empty cells" in str(error)


def conclusions(fit, types=(1, 2, 3)):
    results = [*tables(fit, types), fit.drop1()]
    numbers = [result.table[["df", "F"]] for result in results] + [fit.fitted.sort_index()]
    if re.search(r"\ba\b", fit.formula):
        means = fit.means("a")
        numbers += [means.table, means.pairs().table, means.test().table]
    return np.concatenate([np.ravel(values) for values in numbers])


def assert_same(one, other, tolerance=1e-7):
    assert_allclose(one, other, rtol=tolerance, atol=tolerance)


@seeded
def test_the_fit_is_least_squares_on_indicator_columns(seed):
    fit, data, options = random_fit(seed)
    X = gh.lm(fit.formula, data, coding="none").X.to_numpy()
    root = np.sqrt(data["w"].to_numpy()) if options["weights"] else np.ones(len(data))
    b, _, rank, _ = np.linalg.lstsq(X * root[:, None], data["y"] * root, rcond=1e-11)
    assert fit.rank == rank
    assert_same(fit.fitted, X @ b)
    assert_same(fit.X @ fit.coef.fillna(0), X @ b)
    if options["coding"] == "none":
        assert_same(fit.coef, b)


@seeded
def test_coding_row_order_and_level_names_change_no_conclusion(seed):
    fit, data, options = random_fit(seed)
    reversed_b = data["b"].map({"b0": "Z", "b1": "y, 1", "b2": 10})
    other = data.assign(b=reversed_b, c=data["c"] == "c0").sample(frac=1, random_state=seed)
    coding = CODINGS[(seed // 2 + 1 + seed % 6) % len(CODINGS)]
    refit = gh.lm(fit.formula, other, **options | {"coding": coding})
    assert_same(conclusions(refit), conclusions(fit))


@seeded
def test_units_change_no_conclusion(seed):
    fit, data, options = random_fit(seed)
    x_unit, z_unit = [(1e-9, 1e9), (1e12, 1e-3), (1e-9, 1e-9)][seed % 3]
    refit = gh.lm(fit.formula, data.assign(x=data["x"] * x_unit, z=data["z"] * z_unit), **options)
    assert_same(conclusions(refit), conclusions(fit))


@seeded
def test_origin_changes_no_conclusion(seed):
    """Type 3 is left out: it tests at covariate 0, as its note says."""
    formula, data, options = random_case(seed, True)
    moved = data.assign(x=1.7e9 + 60 * data["x"], z=[3000, -1e6, 1e-3][seed % 3] + data["z"] / 7)
    fit, refit = (gh.lm(formula, frame, **options) for frame in (data, moved))
    assert_same(conclusions(refit, (1, 2)), conclusions(fit, (1, 2)), 1e-5)
    if "x" in formula:
        slopes, moved_slopes = (f.slopes("x", by="a").table["estimate"] for f in (fit, refit))
        assert_same(60 * moved_slopes, slopes, 1e-5)


@seeded
def test_type_1_sums_add_up(seed):
    fit, data, options = random_fit(seed)
    w = data["w"] if options["weights"] else np.ones(len(data))
    centre = np.average(data["y"], weights=w) if "Intercept" in fit.coef else 0
    table = fit.anova().table[["df", "sum_sq"]]
    assert_same(table[:-1].sum(), table.loc["Total"])
    assert_same(table.loc["Total", "sum_sq"], w @ (data["y"] - centre) ** 2)


@seeded
def test_wald_f_equals_nested_f(seed):
    fit, data, options = random_fit(seed)
    rng, X = np.random.default_rng(seed), fit.X.to_numpy()
    C = rng.normal(size=(min(3, fit.rank - 1) or 1, len(X))) @ X
    free = X @ np.linalg.svd(C)[2][len(C) :].T
    u, sizes, _ = np.linalg.svd(free, full_matrices=False)
    columns = pd.DataFrame(u[:, : fit.rank - len(C)]).add_prefix("u").assign(zero=0.0)
    formula = f"y ~ 0 + {' + '.join(columns)}"
    restricted = gh.lm(formula, data.join(columns), weights=options["weights"])
    assert (sizes[fit.rank - len(C) :] < 1e-8).all()
    assert_same(fit.test(C).F, gh.compare(restricted, fit).table["F"].iloc[1])


def parsed(text):
    """A printed sum such as "1/2 μ(a0) − slope(x | a1)", as weights by symbol."""
    piece = r"(?:^| \+ |^(−)| (−) )(?:([\d./e+-]+) )?(μ(?:\(.*?\))?|slope\(.*?\))"
    assert not re.sub(piece, "", text), text
    return {
        symbol: float(Fraction(size or 1)) * (-1 if lead or minus else 1)
        for lead, minus, size, symbol in re.findall(piece, text)
    }


def symbols_as_rows(fit, data, options):
    """A function from a printed sum to its weights on the coefficients, worked out from X.

    With every covariate at 1, a cell's row of X holds its mean in the columns that have no
    covariate, and its slope on x in the columns that have x alone.
    """
    cells = pd.DataFrame(product(*(sorted(set(data[f])) for f in FACTORS)), columns=FACTORS)
    coding = options["coding"]
    if coding == "weighted":  # it depends on the counts, which `cells` does not have
        counts = {f: data[f].value_counts().sort_index() for f in FACTORS if f in fit.formula}
        coding = {
            f: np.vstack([np.eye(len(n) - 1), -n.iloc[:-1] / n.iloc[-1]]) for f, n in counts.items()
        }
    X = gh.lm(fit.formula, cells.assign(x=1.0, z=1.0, y=0.0), coding=coding).X
    in_column = [set(re.findall(r"\b[xz]\b", name)) for name in X]

    def row(symbol):
        is_in_cell = cells.isin(re.findall(r"[abc]\d", symbol)).sum(axis=1)
        covariates = set(re.findall(r"[xz]", symbol))
        return X.to_numpy()[is_in_cell.argmax()] * [used == covariates for used in in_column]

    row = cache(row)
    return lambda text: sum(weight * row(symbol) for symbol, weight in parsed(text).items())


@seeded
def test_each_coefficients_meaning_evaluates_to_its_estimate(seed):
    fit, data, options = random_fit(seed)
    as_row, table = symbols_as_rows(fit, data, options), fit.explain().table
    solution = fit.coef.fillna(0)
    for name, (estimate, meaning) in table.iterrows():
        if meaning.startswith("nothing"):
            assert not fit.estimable({name: 1})
        else:
            terms = [weight * as_row(cell) @ solution for cell, weight in parsed(meaning).items()]
            # Weights that are not fractions are printed to six digits.
            assert sum(terms) == pytest.approx(estimate, abs=1e-5 * np.abs(terms).sum())


@seeded
def test_each_anova_hypothesis_gives_its_rows_f(seed):
    fit, data, options = random_fit(seed)
    as_row, X = symbols_as_rows(fit, data, options), fit.X.to_numpy()
    onto_rows = np.linalg.pinv(X, 1e-11) @ X
    for anova in tables(fit):
        explanation = anova.explain()
        for term, rows in explanation.table.groupby(level=0):
            df, f, sum_sq = anova.table.loc[term, ["df", "F", "sum_sq"]]
            if not df:
                assert rows["hypothesis"].item().startswith("none")
                continue
            printed = np.array([as_row(text.removesuffix(" = 0")) for text in rows["hypothesis"]])
            weights = explanation.weights.loc[[term]]
            C = weights.to_numpy() @ [as_row(symbol) for symbol in weights]
            assert_allclose(printed, C, atol=1e-4 * np.abs(C).max())
            assert_allclose(C @ onto_rows, C, atol=1e-8 * np.abs(C).max())
            test = fit.test(C @ onto_rows)
            assert (test.df, len(C)) == (df, df)
            assert_same(test.F, f, 1e-6)
            if "type III" not in explanation.title:
                models = [rows[size].iloc[0] for size in ("smaller_model", "larger_model")]
                nothing = data.assign(zero=0.0)  # stands in for a model with no columns at all
                smaller, larger = (gh.lm(f"y ~ {m} + zero", nothing, **options) for m in models)
                assert_same(smaller.sse - larger.sse, sum_sq)


@seeded
def test_a_verdict_matches_the_row_space_and_its_proof_holds(seed):
    fit, data, options = random_fit(seed)
    rng, X = np.random.default_rng(seed), fit.X.to_numpy()
    identity, as_row = np.eye(X.shape[1]), symbols_as_rows(fit, data, options)
    off_rows = identity - np.linalg.pinv(X, 1e-11) @ X
    for c in [X[0] - X[-1], X[3], *rng.permutation(identity)[:3], identity[-1] - identity[0]]:
        verdict = fit.estimable(c)
        assert bool(verdict) == (np.abs(c @ off_rows).max() < 1e-8)
        if not verdict:
            first, second = verdict.table[["solution_1", "solution_2"]].to_numpy().T
            assert_same(X @ first, fit.fitted)
            assert_same(X @ second, fit.fitted)
            one, other = re.search(r"is (\S+) under the first and (\S+)", verdict.notes[0]).groups()
            assert one != other
            assert_same([float(one), float(other)], [c @ first, c @ second], 1e-4)
        elif c.any():
            assert_allclose(as_row(verdict.table["meaning"].item()), c, atol=1e-4 * abs(c).max())


@seeded
def test_letters_agree_with_pairs(seed):
    rng = np.random.default_rng(seed)
    k = rng.integers(3, 10)
    group = np.repeat(np.arange(k), rng.choice([2, 3, 30], k))
    x = rng.normal(size=len(group)) + group / 3
    data = {"g": group, "x": x, "y": rng.normal(size=k)[group] + rng.normal(size=len(group))}
    means = gh.lm("y ~ factor(g) + x", data).means("g")
    adjust = ["tukey", "none", "holm", "protected", "scheffe"][seed % 5]
    letters = means.letters(adjust, alpha=0.1).table["letters"]
    share = [bool(set(one) & set(other)) for one, other in combinations(letters, 2)]
    assert share == (means.pairs(adjust).table["p"] >= 0.1).tolist()


def robust_fit(seed, data=None, **changes):
    """Every row is doubled, with another response, so that none has leverage 1."""
    fit, own, options = random_fit(seed)
    data = own if data is None else data
    twins = data.assign(y=data["y"] + np.cos(7 * data["w"]) * (1 + data["w"] ** 2))
    data = pd.concat([data, twins], ignore_index=True)
    return gh.lm(fit.formula, data, **options | changes, robust=True), data


@seeded
def test_a_robust_test_is_wald_with_the_sandwich(seed):
    fit, data = robust_fit(seed)
    root = np.sqrt(data["w"].to_numpy()) if random_fit(seed)[2]["weights"] else np.ones(len(data))
    X, y = fit.X.to_numpy() * root[:, None], data["y"].to_numpy() * root
    inverse = np.linalg.pinv(X, 1e-11)
    errors = (y - X @ inverse @ y) / (1 - np.diag(X @ inverse))
    C = np.random.default_rng(seed).normal(size=(min(3, fit.rank), len(X))) @ X
    estimates, covariance = C @ inverse @ y, C @ inverse * errors**2 @ inverse.T @ C.T
    assert_same(fit.test(C).F, estimates @ np.linalg.solve(covariance, estimates) / len(C), 1e-6)


@seeded
def test_coding_order_and_units_change_no_robust_conclusion(seed):
    data = random_fit(seed)[1]
    other = data.assign(x=data["x"] * 1e6, b=data["b"].map({"b0": "Z", "b1": "y", "b2": "a"}))
    coding = CODINGS[(seed + 3) % len(CODINGS)]
    fit, refit = robust_fit(seed)[0], robust_fit(seed, other[::-1], coding=coding)[0]
    for table, again in zip(tables(fit), tables(refit), strict=True):
        assert_same(again.table, table.table, 1e-6)


@seeded
def test_several_settings_stack_the_single_ones_and_a_log_is_undone(seed):
    formula, data, options = random_case(seed, True)
    formula, at = f"{formula} + x", [7, 2.5]
    logged = gh.lm(formula.replace("y", "log(v)"), data.assign(v=np.exp(data["y"])), **options)
    together = logged.means("a", at={"x": at}, scale="response")
    apart = [gh.lm(formula, data, **options).means("a", at={"x": x}) for x in at]
    columns = ["estimate", "lower", "upper"]
    assert_same(np.log(together.table[columns]), pd.concat(m.table[columns] for m in apart))
    ratios, differences = together.pairs().table, pd.concat(m.pairs().table for m in apart)
    assert_same(np.log(ratios[columns]), differences[columns])
    assert_same(ratios["p"], differences["p"])


@seeded
def test_the_origin_and_unit_of_scores_change_no_trend(seed):
    formula, data, options = random_case(seed, True)
    means, scores = gh.lm(formula, data, **options).means("a"), data["w"][:3].to_numpy()
    one, other = (means.contrast("poly", scores=s).table["t"] for s in (scores, 5e3 + scores / 9))
    assert_same(one, other)


@seeded
def test_each_pair_with_separate_variances_is_welchs_t_test(seed):
    data = random_fit(seed)[1]
    means = gh.welch("y ~ a", data.assign(y=1e6 + data["y"])).means()
    groups = [group for _, group in data.groupby("a")["y"]]
    tests = [stats.ttest_ind(*two, equal_var=False) for two in combinations(groups, 2)]
    expected = [[test.statistic, test.df, test.pvalue] for test in tests]
    assert_same(means.pairs("none").table[["t", "df", "p"]], expected, 1e-6)
    share = [bool(set(a) & set(b)) for a, b in combinations(means.letters().table["letters"], 2)]
    assert share == (means.pairs().table["p"] >= 0.05).tolist()
