"""Every figure of the lectures, as R computes it from their data (answers/lectures.R).

Each entry has one recipe, which must give a value for every one of the entry's keys.
"""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import glmhelpers as gh
from glmhelpers.inference.intervals import t_critical
from glmhelpers.inference.means import largest_t
from glmhelpers.planning.power import f_power

pytestmark = pytest.mark.filterwarnings("error")

ENTRIES = json.loads((Path(__file__).parent / "answers/lectures.json").read_text(encoding="utf-8"))
R_NAMES = {
    "Intercept": "intercept",
    "Residuals": "residual",
    "Total": "total",
    "(no change)": "none",
    "F": "f",
    "sse": "rss",
    "rank": "n_params",
    "standardized": "standardised",
    "cooks": "cooks_d",
}


def flat(result, rows=None, **renamed):
    """A table as {"row.column": value}, under R's names."""
    table, names = getattr(result, "table", result), R_NAMES | renamed
    rows = [names.get(row, row) for row in table.index] if rows is None else rows
    return {
        f"{row}.{names.get(column, column)}": value
        for column in table
        for row, value in zip(rows, table[column], strict=True)
    }


def only(result, column):
    return result.table[column].item()


def anova(formula, data, type=1):
    return flat(gh.lm(formula, data).anova(type))


def type_2(formula, data):
    return anova(formula, data, 2)


def f_row(label, test):
    return flat(test, [label])


def type_3(formula, data):
    intercept = gh.lm(formula, data, coding="sum").test("Intercept = 0")
    return anova(formula, data, 3) | f_row("intercept", intercept)


def type_3_miscoded(formula, data):
    fit, values = gh.lm(formula, data), anova(formula, data)
    terms = [re.sub(r"\[.*?\]", "", name) for name in fit.coef.index]
    for term in set(terms):
        C = np.eye(len(terms))[np.array(terms) == term]
        values |= f_row(term.lower(), fit.test(C))
    return values


def cell_means(formula, data):
    response, *factors = re.findall(r"\w+", formula)
    fit = gh.lm(formula, data)
    means = fit.means(factors).table
    squares = (fit.residuals**2).groupby([data[name] for name in factors]).sum().to_numpy()
    n = (fit.sigma / means["se"]) ** 2
    table = pd.DataFrame({"mean": means["estimate"], "n": n, "sd": np.sqrt(squares / (n - 1))})
    rows = [":".join(map(str, cell)) for cell in means.index.to_frame().to_numpy()]
    return flat(table, rows) | {"overall.mean": gh.lm(f"{response} ~ 1", data).coef.item()}


def summary(coding):
    def recipe(formula, data):
        fit = gh.lm(formula, data, coding=coding)
        rows = [R_NAMES.get(name, name) for name in fit.coef.index]
        if coding != "treatment":  # R numbers these columns

            def numbered(match):
                levels, label = list(data[match[1]].cat.categories), match[2]
                return f"{match[1]}{levels.index(label) + 1 if label in levels else label[-1]}"

            rows = [re.sub(r"(\w+)\[(.*?)\]", numbered, row) for row in rows]
        quartiles = fit.residuals.quantile([0, 0.25, 0.5, 0.75, 1])
        names = [f"residual.{name}" for name in ("min", "q1", "median", "q3", "max")]
        return (
            flat(fit.summary(), rows)
            | f_row("model", fit.test(np.eye(fit.rank)[1:]))
            | dict(zip(names, quartiles, strict=True))
            | vars(fit)
            | {"residual.df": fit.df_resid}
        )

    return recipe


def nested(*smaller):
    def recipe(formula, data):
        response = formula.split()[0]
        fits = [gh.lm(f"{response} ~ {terms}", data) for terms in smaller]
        return comparison(*fits, gh.lm(formula, data))

    return recipe


def comparison(*fits):
    return flat(gh.compare(*fits), [f"model{i + 1}" for i in range(len(fits))], df_resid="res_df")


def midpoint(coding, C):
    def recipe(formula, data):
        fit = gh.lm(formula, data, coding=coding)
        line = gh.lm("mark ~ score", data.assign(score=data["classroom"].cat.codes))
        return comparison(line, fit) | f_row("model2", fit.test(C))

    return recipe


def f_test_of(fit, hypothesis):
    test = fit.test(hypothesis)
    values = {"sum_sq": test.sum_sq, "f": test.F, "p": test.p, "df1": test.df, "df2": test.df_resid}
    return values | {"s2": fit.sigma**2, "rank": fit.rank, "n": fit.n}


def hypothesis(text):
    return lambda formula, data: f_test_of(gh.lm(formula, data, coding="none"), text)


def equal(factor):
    def recipe(formula, data):
        text = " = ".join(f"{factor}[{level}]" for level in data[factor].cat.categories)
        return hypothesis(text)(formula, data)

    return recipe


def functions(texts):
    def recipe(formula, data):
        fit = gh.lm(formula, data, coding="none")
        values = {name: only(fit.estimate(text), "estimate") for name, text in texts.items()}
        return values | {"sigma": fit.sigma}

    return recipe


def intervals(result, rows=None):
    first = result.table.iloc[0]
    return flat(result, rows) | {"multiplier": (first["upper"] - first["estimate"]) / first["se"]}


def means_with(factor, **options):
    return lambda formula, data: intervals(gh.lm(formula, data).means(factor, **options))


def corn_contrast(weights, adjust="none"):
    def recipe(formula, data):
        means = gh.lm(formula, data).means("fert")
        return intervals(means.contrast(weights, adjust=adjust), ["contrast"])

    return recipe


def corn_bonferroni(formula, data):
    result = gh.lm(formula, data).means("fert").versus("Control", "bonferroni")
    return intervals(result, data["fert"].cat.categories[1:])


def corn_variances(formula, data):
    found = gh.lm(formula, data).check().table["statistic"]
    variance = stats.chi2(5)

    def chance_above(ratio):  # Hartley's distribution, for four groups of six
        def density(v):
            return 4 * variance.pdf(v) * (variance.cdf(ratio * v) - variance.cdf(v)) ** 3

        return 1 - integrate.quad(density, 0, 100)[0]

    ratio = found["variance ratio"]
    values = {f"{level}.variance": found[f"variance: {level}"] for level in data["fert"].unique()}
    chances = {"prob_above_4": chance_above(4), "prob_above_observed": chance_above(ratio)}
    return values | chances | {"ratio": ratio}


def teachers_subsets(formula, data):
    result = gh.subsets(gh.lm(formula, data), keep="gender")
    return flat(result, ["+".join(sorted(model.split(" + "))) for model in result.table.index])


def teachers_stepwise(formula, data):
    search = gh.step(
        gh.lm(formula, data), direction="both", start="empty", criterion="F", f_enter=3.5, f_leave=3
    )
    steps = search.table[1:].assign(added=lambda table: table.index.str.removeprefix("+ "))
    left_out = search.rounds[-1].table["F"].filter(like="+ ")
    return flat(steps, [f"step{i + 1}" for i in range(len(steps))]) | {
        "n_steps": len(steps),
        "best_left_out": left_out.idxmax()[2:],
        "best_left_out.f": left_out.max(),
    }


def teachers_slopes(formula, data):
    pooled = gh.compare(gh.lm("effectiveness ~ x2 + x4 + gender", data), gh.lm(formula, data))
    row = pooled.table[1:].assign(mean_sq=lambda table: table["sum_sq"] / table["df"])
    return anova(formula, data) | f_row("slopes", row)


def carbon_solution(formula, data):
    coef = gh.lm(formula, data, coding="none").coef
    return dict(zip(["intercept", *data["method"].cat.categories], coef, strict=True))


def tennis(_, data):
    fit = gh.lm_from_summary("mean ~ surface", data, variance=8.87, coding="none")
    # Leaving out the intercept gives the conditional inverse that has 0 in its place.
    cell_fit = gh.lm_from_summary("mean ~ 0 + surface", data, variance=8.87)
    diagonal = [0, *np.diag(cell_fit.cov) / cell_fit.sigma**2]
    values = f_test_of(fit, [0, 1 / 3, 1 / 3, 1 / 3, -1 / 2, -1 / 2])
    return values | {f"g_diag.{i + 1}": value for i, value in enumerate(diagonal)}


def capsule_untestable(formula, data):
    fit = gh.lm(formula, data, coding="none")
    C = np.hstack([np.zeros((3, 5)), np.ones((3, 1)), -np.eye(3)])
    with pytest.raises(gh.NotEstimableError):
        fit.test(C)
    X = fit.X.to_numpy()[:, [0, 1, 2, 3, 4, 5, 7, 6, 8]]  # the lecture's capsule runs fastest
    product = C @ np.diag([0] * 5 + [1] * 4) @ X.T @ X
    return {f"row{i + 1}.{j + 1}": value for (i, j), value in np.ndenumerate(product)}


def viscosity(_, data):
    fit = gh.lm("true_mean ~ scenario * temperature * pressure", data)
    result = fit.means("temperature", by=["scenario", "pressure"]).versus(1)
    return {f"{s}.pressure_{p}": value for (s, p, _), value in result.table["estimate"].items()}


def maths_estimability(formula, data):
    texts = {"mu": "Intercept", "beta": "iq"}
    for i in (1, 2, 3):
        texts[f"mu+tau{i}"] = f"Intercept + classroom[class_{i}]"
        texts[f"beta+xi{i}"] = f"iq + classroom[class_{i}]:iq"
    fit, parallel = (gh.lm(f, data, coding="none") for f in (formula, "mark ~ classroom + iq"))
    values = {name: int(bool(fit.estimable(text))) for name, text in texts.items()}
    return values | {"beta_parallel": int(bool(parallel.estimable("iq")))}


def engine_functions(formula, data):
    """Each treatment-coded coefficient, as differences of rows of the overparameterised X."""
    fit = gh.lm(formula, data, coding="none")
    rows = fit.X.groupby([data["volume"], data["time"]]).first()
    corner = rows.loc["low", "short"]
    C = {"intercept": corner}
    for v in ("medium", "high"):
        C[f"volume[{v}]"] = rows.loc[v, "short"] - corner
        for t in ("medium", "long"):
            C[f"time[{t}]"] = rows.loc["low", t] - corner
            C[f"volume[{v}]:time[{t}]"] = rows.loc[v, t] - rows.loc[v, "short"] - C[f"time[{t}]"]
    values = {name: only(fit.estimate(c), "estimate") for name, c in C.items()}
    if "*" in formula:
        values |= f_test_of(fit, [c for name, c in C.items() if ":" in name])
    return values


def elimination_round(formula, data):
    search = gh.step(gh.lm(formula, data))
    table = search.rounds[0].table.rename(index=lambda label: label.removeprefix("- "))
    dropped = search.table.index[1][2:] if len(search.table) > 1 else "none"
    return flat(table) | {"aic": search.table["aic"].iloc[0], "dropped": dropped}


def aic_conventions(formula, data):
    fit = gh.lm(formula, data)
    aic = fit.drop1().table["aic"].iloc[0]
    full = aic + fit.n * (1 + np.log(2 * np.pi))
    return {"from_rss": aic, "loglik_coefficients_only": full, "loglik_with_sigma": full + 2}


def diagnostics(formula, data):
    fit = gh.lm(formula, data)
    table = fit.influence().table.assign(fitted=fit.fitted, residual=fit.residuals)
    return flat(table, [f"row{i + 1}" for i in range(fit.n)])


def in_order(levels, recipe):
    def reordered(formula, data):
        return recipe(formula, data.assign(type=data["type"].cat.reorder_categories(levels)))

    return reordered


def tomato_pairs(adjust):
    def recipe(formula, data):
        fit = gh.lm(formula, data)
        means = fit.means("type")
        pairs, yardstick = means.pairs(adjust), means.yardstick(adjust)
        multiplier, size = only(yardstick, "multiplier"), only(yardstick, "yardstick")
        values = {"t": multiplier, "q": multiplier * 2**0.5, "lsd": size, "w": size}
        return flat(pairs, pairs.table.index.str.replace(" ", "")) | values | {"mse": fit.sigma**2}

    return in_order(["round", "beef", "cherry"], recipe)


def tomato_means(formula, data):
    return flat(gh.lm(formula, data).means("type"), estimate="mean")


def tomato_cells(formula, data):
    return flat(gh.lm(formula, data).anova(), ["cell", "residual", "total"])


def tomato_extra(formula, data):
    models = {"crossed": "type * ripe", "additive": "type + ripe"}
    models |= {"ripe_only": "ripe", "type_only": "type"}
    sums = {f"{name}.rss": gh.lm(f"taste ~ {terms}", data).sse for name, terms in models.items()}
    return sums | type_2(formula, data)


def disconnected(*_):
    data = pd.DataFrame({"a": list("1122"), "b": list("1122"), "y": [1.0, 2, 4, 7]})
    return {"estimable": int(bool(gh.lm("y ~ a + b", data, coding="none").estimable("a[1]-a[2]")))}


def protected_lsd(*_):
    """One far-off mean makes F significant, which leaves plain t tests among the other k − 1."""
    return {
        f"k{k}": largest_t.tukey(k - 1, 3 * k).tail(np.array([t_critical(0.05, 3 * k)])).item()
        for k in (3, 4, 6)
    }


def noncentrality(*_):
    result = gh.power(gh.lm("yield ~ fert", gh.load("corn")))
    ncp = only(result, "noncentrality")
    values = {"ncp": ncp, "lambda": ncp / 2, "power": only(result, "power")}
    return values | {"wrong_power": f_power(3, 20, ncp / 2, 0.05)}


CLASS_2 = "classroom[class_2] - classroom[class_1]"
RECIPES = {  # by a pattern for the whole id
    r".*\.(means|.*cell_means)": cell_means,
    r".*\.(anova(?!_slopes|_cells).*|ancova|covariate_by_diet|.*type1.*)": anova,
    r".*_(type2|partial_tests)": type_2,
    r".*_type3": type_3,
    r".*_type3_miscoded": type_3_miscoded,
    r"(?!tomato.coef_oneway).*[._]coef(?!.*_(sum|helmert)).*": summary("treatment"),
    r".*_coef_.*_sum": summary("sum"),
    "corn.coef_helmert": summary("helmert"),
    "corn.fertilised_vs_control": corn_contrast([-1, 1 / 3, 1 / 3, 1 / 3]),
    "corn.nitrogen": corn_contrast([0, 1 / 2, -1, 1 / 2]),
    "corn.nitrogen_scheffe": corn_contrast([0, 1 / 2, -1, 1 / 2], "scheffe"),
    "corn.bonferroni": corn_bonferroni,
    "corn.variance_ratio": corn_variances,
    "teachers.subsets": teachers_subsets,
    "teachers.stepwise": teachers_stepwise,
    "teachers.anova_slopes": teachers_slopes,
    "tradein.age_intervals": means_with("age", at={"gender": "female"}),
    "vitamin.adjusted_means": means_with("diet"),
    "vitamin.diet_test": nested("calories"),
    "vitamin.slopes_test": nested("diet + calories"),
    "carbon.ginv": carbon_solution,
    "carbon.equal_means": equal("method"),
    "tennis.soft_vs_hard": tennis,
    "capsule.fluid_test": equal("fluid"),
    "capsule.capsule_test": equal("capsule"),
    "capsule.untestable": capsule_untestable,
    "viscosity.simple_effects": viscosity,
    "maths.(equal_means|class_test)": equal("classroom"),
    "maths.null_vs_oneway": nested("1"),
    "maths.midpoint_test": hypothesis(
        "classroom[class_2] = (classroom[class_1] + classroom[class_3]) / 2"
    ),
    "maths.midpoint_treatment": midpoint("treatment", [0, 2, -1]),
    "maths.midpoint_sum": midpoint("sum", [0, 0, 3]),
    "maths.slopes_nested": nested("classroom + iq"),
    "maths.iq_nested": nested("classroom"),
    "maths.class_nested": nested("iq"),
    "maths.estimability": maths_estimability,
    "maths.matrix_separate": functions(
        {
            "tau2-tau1": CLASS_2,
            "beta+xi1": "iq + classroom[class_1]:iq",
            "xi2-xi1": "classroom[class_2]:iq - classroom[class_1]:iq",
        }
    ),
    "maths.matrix_parallel": functions({"tau2-tau1": CLASS_2, "beta": "iq"}),
    "maths.slopes_test": hypothesis(" = ".join(f"classroom[class_{i}]:iq" for i in (1, 2, 3))),
    "maths.iq_test": hypothesis("iq = 0"),
    "engine.volume_test": equal("volume"),
    "engine.time_test": equal("time"),
    "engine.(matrix_.*|interaction_test)": engine_functions,
    "engine.time_first": nested("1", "time"),
    "engine.volume_first": nested("1", "volume"),
    "engine.interaction_nested": nested("volume + time"),
    "mtcars.step_.*": elimination_round,
    "mtcars.aic_conventions": aic_conventions,
    "mtcars.diagnostics": diagnostics,
    "mtcars.interactions_nested": nested("cyl + hp + wt + am"),
    "tomato.coef_oneway": in_order(["cherry", "round", "beef"], summary("treatment")),
    "tomato.emmeans": tomato_means,
    "tomato.(pairwise_)?lsd": tomato_pairs("none"),
    "tomato.pairwise_tukey": tomato_pairs("tukey"),
    "tomato.anova_cells": tomato_cells,
    "tomato.extra_ss": tomato_extra,
    "penguins.*_interaction_nested": nested("sex + species"),
    "theory.disconnected": disconnected,
    "theory.protected_lsd": protected_lsd,
    "theory.noncentrality": noncentrality,
}


def recipes_for(entry):
    return [recipe for pattern, recipe in RECIPES.items() if re.fullmatch(pattern, entry["id"])]


def test_no_figure_is_left_out():
    assert (len(ENTRIES), sum(len(entry["exact"]) for entry in ENTRIES)) == (127, 2505)
    assert [entry["id"] for entry in ENTRIES if len(recipes_for(entry)) != 1] == []


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["id"])
def test_figure(entry):
    (recipe,) = recipes_for(entry)
    found = recipe(entry["formula"], entry["dataset"] and gh.load(entry["dataset"]))
    for key, exact in entry["exact"].items():
        floor = 1e-300 if key.split(".")[-1] == "p" else 1e-11
        near = exact if isinstance(exact, str) else pytest.approx(exact, rel=1e-7, abs=floor)
        assert found[key] == near, key
