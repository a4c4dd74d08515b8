# Every figure of the lectures, computed by R from the files in data/, for tests/test_lectures.py.
# To write lectures.json again, run `Rscript lectures.R` in this folder.
suppressMessages({library(car); library(emmeans); library(jsonlite)})
emm_options(msg.interaction = FALSE)

# ---- The data, with the levels that data/datasets.toml gives ----

catalogue <- readLines("../../data/datasets.toml")
is_heading <- grepl("^\\[\\w+\\]", catalogue)
section <- c("", gsub("\\W", "", catalogue[is_heading]))[cumsum(is_heading) + 1]
load <- function(name) {
  d <- read.csv(sprintf("../../data/%s.csv", name))
  line <- paste(catalogue[section == name], collapse = " ")
  for (part in regmatches(line, gregexpr("\\w+ = \\[[^]]*\\]", line))[[1]]) {
    column <- sub(" =.*", "", part)
    d[[column]] <- factor(d[[column]], fromJSON(sub("^\\w+ = ", "", part)))
  }
  d
}

# `use` chooses the data, and `add` records what a recipe makes of a formula on them.
entries <- list()
use <- function(name) {
  dataset <<- name
  d <<- if (!is.null(name)) load(name)
}
add <- function(id, formula, recipe, ...) {
  entries[[length(entries) + 1]] <<- list(
    id = paste0(if (is.null(dataset)) "theory" else dataset, ".", id), dataset = dataset,
    formula = formula, exact = as.list(recipe(formula, ...))
  )
}
model <- function(formula, ...) lm(as.formula(formula), d, ...)
variables <- function(formula) all.vars(as.formula(formula))
with_terms <- function(formula, terms) paste(variables(formula)[1], "~", terms)
factors_of <- function(formula) Filter(function(name) is.factor(d[[name]]), variables(formula))
coded <- function(formula, coding) sapply(factors_of(formula), function(name) coding, simplify = FALSE)

# ---- Recipes: each gives named figures ----

# A table as figures called "row.column", without its blanks.
flat <- function(table, columns, rows = rownames(table)) {
  renamed <- c("(Intercept)" = "intercept", Residuals = "residual", "<none>" = "none")
  rows <- ifelse(rows %in% names(renamed), renamed[rows], rows)
  values <- setNames(c(t(as.matrix(table))), c(t(outer(rows, columns, paste, sep = "."))))
  values[!is.na(values)]
}

cell_means <- function(formula) {
  y <- d[[variables(formula)[1]]]
  groups <- split(y, d[factors_of(formula)], sep = ":", lex.order = TRUE)
  table <- t(sapply(groups, function(y) c(mean(y), sd(y), length(y))))
  c(flat(table, c("mean", "sd", "n")), overall.mean = mean(y))
}

ANOVA <- c("df", "sum_sq", "mean_sq", "f", "p")
with_total <- function(table, rows = rownames(table)) {
  c(flat(table, ANOVA, rows), total.df = sum(table$Df), total.sum_sq = sum(table$`Sum Sq`))
}
type_1 <- function(formula) with_total(anova(model(formula)))
adjusted <- function(formula, type, coding = "contr.sum") {
  table <- Anova(model(formula, contrasts = coded(formula, coding)), type = type)
  flat(table, c("sum_sq", "df", "f", "p"))
}

# R writes the coefficient of level AF as methodAF; the figures have method[AF].
bracketed <- function(names, formula) {
  gsub(sprintf("(^|:)(%s)([^:]+)", paste(factors_of(formula), collapse = "|")), "\\1\\2[\\3]", names)
}
coefficient_table <- function(formula, coding = "contr.treatment") {
  s <- summary(model(formula, contrasts = coded(formula, coding)))
  rows <- rownames(s$coefficients)
  if (coding == "contr.treatment") rows <- bracketed(rows, formula)
  f <- unname(s$fstatistic)
  c(flat(s$coefficients, c("estimate", "se", "t", "p"), rows),
    setNames(quantile(s$residuals), paste0("residual.", c("min", "q1", "median", "q3", "max"))),
    n = nrow(d), residual.df = f[3], sigma = s$sigma, r_squared = s$r.squared,
    adj_r_squared = s$adj.r.squared, model.f = f[1], model.df = f[2],
    model.p = pf(f[1], f[2], f[3], lower.tail = FALSE))
}
coefficients_alone <- function(formula) {
  b <- coef(model(formula))
  setNames(b, c("intercept", bracketed(names(b)[-1], formula)))
}

comparison <- function(table) {
  flat(table, c("res_df", "rss", "df", "sum_sq", "f", "p"), paste0("model", seq_len(nrow(table))))
}
nested <- function(formula, ...) {
  comparison(do.call(anova, lapply(c(with_terms(formula, c(...)), formula), model)))
}
restricted <- function(formula, C, coding) {
  comparison(linearHypothesis(model(formula, contrasts = coded(formula, coding)), C))
}
f_test <- function(sum_sq, df1, s2, df2) {
  f <- sum_sq / df1 / s2
  c(sum_sq = sum_sq, s2 = s2, f = f, df1 = df1, df2 = df2, p = pf(f, df1, df2, lower.tail = FALSE))
}
against <- function(formula, smaller) {
  full <- model(formula)
  row <- anova(model(with_terms(formula, smaller)), full)[2, ]
  c(f_test(row$`Sum of Sq`, row$Df, sigma(full)^2, row$Res.Df), rank = full$rank)
}

intervals <- function(table, rows) {
  table <- unname(as.matrix(table[c(attr(table, "estName"), "SE", "lower.CL", "upper.CL")]))
  c(flat(table, c("estimate", "se", "lower", "upper"), rows),
    multiplier = (table[1, 4] - table[1, 1]) / table[1, 2])
}
means <- function(formula, factor, ...) {
  intervals(confint(emmeans(model(formula), factor, ...)), levels(d[[factor]]))
}
contrasts_of_fert <- function(formula, method, rows = "contrast", ...) {
  intervals(confint(contrast(emmeans(model(formula), "fert"), method), ...), rows)
}

# The design matrix with a column for every level.
full_matrix <- function(formula) {
  every <- lapply(d[factors_of(formula)], contrasts, contrasts = FALSE)
  model.matrix(as.formula(formula), d, contrasts.arg = every)
}
is_estimable <- function(X, columns, weights = 1) {
  c <- setNames(numeric(ncol(X)), colnames(X))
  c[columns] <- weights
  as.integer(qr(rbind(X, c))$rank == qr(X)$rank)
}

# Backward elimination by AIC, with an entry for each round.
eliminate <- function(id, formula, round = 1) {
  table <- drop1(model(formula))
  best <- which.min(table$AIC)
  dropped <- if (best == 1) "none" else rownames(table)[best]
  add(paste0(id, "_", round), formula, function(...) {
    c(as.list(flat(table, c("df", "sum_sq", "rss", "aic"))), aic = table$AIC[1], dropped = dropped)
  })
  left <- setdiff(labels(terms(as.formula(formula))), dropped)
  if (best > 1) eliminate(id, with_terms(formula, paste(left, collapse = " + ")), round + 1)
}

# ---- The figures ----

use("corn")
f <- "yield ~ fert"
add("means", f, cell_means)
add("anova", f, type_1)
add("fertilised_vs_control", f, contrasts_of_fert, list(c = c(-3, 1, 1, 1) / 3))
add("bonferroni", f, contrasts_of_fert, "trt.vs.ctrl", levels(d$fert)[-1], adjust = "bonferroni")
nitrogen <- list(c = c(0, 1, -2, 1) / 2)
add("nitrogen", f, contrasts_of_fert, nitrogen)
add("nitrogen_scheffe", f, contrasts_of_fert, nitrogen, adjust = "scheffe", scheffe.rank = 3)
add("coef_treatment", f, coefficient_table)
add("coef_helmert", f, coefficient_table, "contr.helmert")
add("variance_ratio", f, function(...) {
  v <- tapply(d$yield, d$fert, var)
  above <- function(ratio) {  # Hartley's distribution, for four groups of six
    density <- function(x) 4 * dchisq(x, 5) * (pchisq(ratio * x, 5) - pchisq(x, 5))^3
    1 - integrate(density, 0, Inf, rel.tol = 1e-12)$value
  }
  ratio <- max(v) / min(v)
  c(flat(v, "variance"), ratio = ratio, prob_above_4 = above(4), prob_above_observed = above(ratio))
})

use("teachers")
f <- "effectiveness ~ x1 + x2 + x3 + x4 + gender"
add("anova_full", f, type_1)
add("subsets", f, function(formula) {
  chosen <- unlist(lapply(0:4, combn, x = paste0("x", 1:4), simplify = FALSE), recursive = FALSE)
  models <- sapply(chosen, function(x) paste(c("gender", x), collapse = "+"))
  table <- t(sapply(models, function(terms) {
    fit <- model(with_terms(formula, terms))
    c(fit$rank, sigma(fit)^2, summary(fit)$adj.r.squared, sum(rstandard(fit, type = "predictive")^2),
      deviance(fit) / sigma(model(formula))^2 - nrow(d) + 2 * fit$rank)
  }))
  flat(table, c("n_params", "mse", "adj_r_squared", "press", "cp"))
})
add("stepwise", f, function(formula) {  # F to enter 3.5, F to leave 3
  entered <- c()
  repeat {
    fit <- model(with_terms(formula, paste(c(1, names(entered)), collapse = " + ")))
    stopifnot(all(drop1(fit, test = "F")$F[-1] > 3))
    table <- add1(fit, as.formula(formula), test = "F")
    best <- setNames(max(table$F, na.rm = TRUE), rownames(table)[which.max(table$F)])
    if (best < 3.5) break
    entered <- c(entered, best)
  }
  steps <- lapply(seq_along(entered), function(i) list(added = names(entered)[i], f = entered[[i]]))
  c(unlist(setNames(steps, paste0("step", seq_along(steps))), recursive = FALSE),
    n_steps = length(steps), best_left_out = names(best), best_left_out.f = best[[1]])
})
add("anova_selected", "effectiveness ~ x2 + x4 + gender", type_1)
add("anova_slopes", "effectiveness ~ x2 + x4 + gender + x2:gender + x4:gender", function(formula) {
  d$slopes <- cbind(d$x2, d$x4) * (d$gender == "female")
  with_total(anova(lm(effectiveness ~ x2 + x4 + gender + slopes, d)))
})

use("tradein")
f <- "value ~ age + gender"
add("anova_additive", f, type_1)
add("anova_reversed", "value ~ gender + age", type_1)
add("coef_additive", f, coefficient_table)
add("age_intervals", f, means, "age", at = list(gender = "female"))
add("cell_means", "value ~ age * gender", cell_means)
add("anova_interaction", "value ~ age * gender", type_1)

use("honeybee")
add("anova", "energy ~ temperature * sucrose", type_1)
add("cell_means", "energy ~ temperature * sucrose", cell_means)

use("shrimp")
add("anova", "gain ~ temperature * density * salinity", type_1)
add("cell_means", "gain ~ temperature * density * salinity", cell_means)

use("vitamin")
f <- "gain ~ diet + calories"
add("means", "gain ~ diet", cell_means)
add("anova", "gain ~ diet", type_1)
add("ancova", f, type_1)
add("diet_test", f, nested, "calories")
add("coef", f, coefficient_table)
add("adjusted_means", f, means, "diet")
add("slopes_test", "gain ~ diet * calories", nested, "diet + calories")
add("covariate_by_diet", "calories ~ diet", type_1)

use("carbon")
add("ginv", "removal ~ method", function(formula) {
  setNames(MASS::ginv(full_matrix(formula)) %*% d$removal, c("intercept", levels(d$method)))
})
add("equal_means", "removal ~ method", against, "1")

use("tennis")
add("soft_vs_hard", NULL, function(...) {
  w <- c(1 / 3, 1 / 3, 1 / 3, -1 / 2, -1 / 2)
  c(f_test(sum(w * d$mean)^2 / sum(w^2 / d$n), 1, 8.87, sum(d$n) - 5), n = sum(d$n),
    setNames(c(0, 1 / d$n), paste0("g_diag.", 1:6)))
})

use("capsule")
add("fluid_test", "time ~ fluid + capsule", against, "capsule")
add("capsule_test", "time ~ fluid + capsule", against, "fluid")
add("untestable", "time ~ fluid * capsule", function(formula) {
  X <- full_matrix(formula)[, c(1:6, 8, 7, 9)]  # the lecture's capsule runs fastest
  C <- cbind(matrix(0, 3, 5), 1, -diag(3))
  flat(C %*% diag(rep(0:1, 5:4)) %*% crossprod(X), 1:9, paste0("row", 1:3))
})

use("viscosity")
add("simple_effects", NULL, function(...) {
  cells <- tapply(d$true_mean, d[c("temperature", "scenario", "pressure")], mean)
  flat((cells[2, , ] - cells[1, , ])[c("additive", "interacting"), ], paste0("pressure_", 1:4))
})

use("maths")
f <- "mark ~ classroom"
separate <- "mark ~ classroom * iq"
parallel <- "mark ~ classroom + iq"
add("equal_means", f, against, "1")
add("coef_oneway", f, coefficient_table)
add("anova_oneway", f, type_1)
add("null_vs_oneway", f, nested, "1")
add("midpoint_test", f, against, "as.integer(classroom)")
add("midpoint_treatment", f, restricted, c(0, 2, -1), "contr.treatment")
add("midpoint_sum", f, restricted, c(0, 0, 3), "contr.sum")
add("coef_separate", separate, coefficient_table)
add("slopes_nested", separate, nested, "classroom + iq")
add("coef_parallel", parallel, coefficient_table)
add("iq_nested", parallel, nested, "classroom")
add("class_nested", parallel, nested, "iq")
add("estimability", separate, function(formula) {
  columns <- list(mu = 1, "mu+tau1" = c(1, 2), "mu+tau2" = c(1, 3), "mu+tau3" = c(1, 4), beta = 5,
                  "beta+xi1" = c(5, 6), "beta+xi2" = c(5, 7), "beta+xi3" = c(5, 8))
  c(sapply(columns, function(j) is_estimable(full_matrix(formula), j)),
    beta_parallel = is_estimable(full_matrix(parallel), "iq"))
})
picked <- function(formula, columns) {
  c(setNames(coef(model(formula))[columns], names(columns)), sigma = sigma(model(formula)))
}
add("matrix_separate", separate, picked, c("tau2-tau1" = 2, "beta+xi1" = 4, "xi2-xi1" = 5))
add("slopes_test", separate, against, "classroom + iq")
add("matrix_parallel", parallel, picked, c("tau2-tau1" = 2, beta = 4))
add("class_test", parallel, against, "iq")
add("iq_test", parallel, against, "classroom")

use("engine")
additive <- "gas ~ volume + time"
crossed <- "gas ~ volume * time"
add("cell_means", crossed, cell_means)
add("volume_test", additive, against, "time")
add("time_test", additive, against, "volume")
add("matrix_additive", additive, coefficients_alone)
add("interaction_test", crossed, against, "volume + time")
add("matrix_interaction", crossed, coefficients_alone)
add("coef_additive", additive, coefficient_table)
add("anova_additive", additive, type_1)
add("time_first", additive, nested, "1", "time")
add("volume_first", additive, nested, "1", "volume")
add("coef_interaction", crossed, coefficient_table)
add("anova_interaction", crossed, type_1)
add("interaction_nested", crossed, nested, "volume + time")

use("mtcars")
every <- "mpg ~ cyl + disp + hp + drat + wt + qsec + vs + am + gear + carb"
f <- "mpg ~ cyl + hp + wt + am"
add("coef_full", every, coefficient_table)
eliminate("step_main", every)
add("coef_main", f, coefficient_table)
add("aic_conventions", f, function(formula) {
  fit <- model(formula)
  c(from_rss = extractAIC(fit)[2], loglik_coefficients_only = AIC(fit) - 2, loglik_with_sigma = AIC(fit))
})
add("diagnostics", f, function(formula) {
  fit <- model(formula)
  flat(cbind(fitted(fit), resid(fit), rstandard(fit), hatvalues(fit), cooks.distance(fit)),
       c("fitted", "residual", "standardised", "leverage", "cooks_d"), paste0("row", 1:32))
})
add("interactions_nested", "mpg ~ (cyl + hp + wt + am)^2", nested, "cyl + hp + wt + am")
eliminate("step_interactions", "mpg ~ (cyl + hp + wt + am)^2")
add("coef_interactions", "mpg ~ cyl + hp + wt + am + cyl:hp + wt:am", coefficient_table)

use("tomato")
f <- "taste ~ type"
crossed <- "taste ~ type * ripe"
add("anova_oneway", f, type_1)
d$type <- factor(d$type, c("cherry", "round", "beef"))
add("coef_oneway", f, coefficient_table)
add("means", f, cell_means)
d$type <- factor(d$type, c("round", "beef", "cherry"))
add("emmeans", f, function(formula) {
  flat(confint(emmeans(model(formula), "type"))[-1], c("mean", "se", "df", "lower", "upper"), levels(d$type))
})
differences <- function(formula, adjust) {
  table <- summary(pairs(emmeans(model(formula), "type")), adjust = adjust, infer = TRUE)
  flat(table[-1], c("estimate", "se", "df", "lower", "upper", "t", "p"), gsub(" ", "", table$contrast))
}
mse <- sigma(model(f))^2
add("pairwise_lsd", f, differences, "none")
add("lsd", f, function(...) c(t = qt(0.975, 9), mse = mse, lsd = qt(0.975, 9) * sqrt(2 * mse / 4)))
q <- qtukey(0.95, 3, 9)
add("pairwise_tukey", f, function(formula) c(differences(formula, "tukey"), q = q, w = q * sqrt(mse / 4)))
use("tomato")
add("cell_means", crossed, cell_means)
add("coef_interaction", crossed, coefficient_table)
add("anova_cells", "taste ~ type:ripe", function(formula) {
  with_total(anova(model(formula)), c("cell", "residual"))
})
add("extra_ss", crossed, function(formula) {
  models <- c(crossed = "type * ripe", additive = "type + ripe", ripe_only = "ripe", type_only = "type")
  rss <- sapply(models, function(terms) deviance(model(with_terms(formula, terms))))
  c(flat(rss, "rss", names(rss)), adjusted(formula, 2)[paste0(c("type:ripe", "type", "ripe"), ".sum_sq")])
})
add("anova_twoway", crossed, type_1)

use("penguins")
for (y in c("bill_length", "mass")) {
  additive <- paste(y, "~ sex + species")
  crossed <- paste(y, "~ sex * species")
  add_for_y <- function(id, ...) add(paste0(y, "_", id), ...)
  add_for_y("cell_means", crossed, cell_means)
  add_for_y("partial_tests", additive, adjusted, 2)
  add_for_y("coef_additive", additive, coefficient_table)
  add_for_y("coef_additive_sum", additive, coefficient_table, "contr.sum")
  add_for_y("coef_interaction", crossed, coefficient_table)
  add_for_y("coef_interaction_sum", crossed, coefficient_table, "contr.sum")
  add_for_y("interaction_nested", crossed, nested, "sex + species")
  add_for_y("type1", crossed, type_1)
  add_for_y("type1_reversed", paste(y, "~ species * sex"), type_1)
  add_for_y("type2", crossed, adjusted, 2)
  add_for_y("type3", crossed, adjusted, 3)
  add_for_y("type3_miscoded", crossed, adjusted, 3, "contr.treatment")
}

use(NULL)
add("disconnected", NULL, function(...) {  # only the cells (1, 1) and (2, 2) have data
  c(estimable = is_estimable(cbind(1, diag(2), diag(2)), 2:3, c(1, -1)))
})
# One far-off mean makes F significant, which leaves plain t tests among the other k - 1 groups of 4.
add("protected_lsd", NULL, function(...) {
  k <- c(k3 = 3, k4 = 4, k6 = 6)
  ptukey(sqrt(2) * qt(0.975, 3 * k), k - 1, 3 * k, lower.tail = FALSE)
})
add("noncentrality", NULL, function(...) {
  ncp <- 3 * anova(lm(yield ~ fert, load("corn")))$F[1]
  power <- function(ncp) pf(qf(0.95, 3, 20), 3, 20, ncp, lower.tail = FALSE)
  c(ncp = ncp, lambda = ncp / 2, power = power(ncp), wrong_power = power(ncp / 2))
})

lines <- sapply(entries, toJSON, auto_unbox = TRUE, digits = NA, null = "null")
cat("[\n", paste(lines, collapse = ",\n"), "\n]\n", sep = "", file = "lectures.json")
