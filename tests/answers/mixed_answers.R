# R's answers for mixed fits on simulated designs, for tests/test_against_r.py.
# To write mixed_answers.json again, run `Rscript mixed_answers.R` in this folder.
# Each case pairs a Python expression with the table that R gives for the same question.
suppressMessages({library(lme4); library(pbkrtest); library(car); library(emmeans)})
emm_options(msg.interaction = FALSE, msg.nesting = FALSE, lmer.df = "kenward-roger")
set.seed(1997)

# ---- Designs ----

crossing <- function(...) {
  counts <- list(...)
  expand.grid(Map(function(name, k) sprintf("%s%02d", name, seq_len(k)), names(counts), counts))
}
by_unit <- function(unit, draw) draw(nlevels(factor(unit)))[as.integer(factor(unit))]
noise <- function(unit, sd) by_unit(unit, function(k) rnorm(k, sd = sd))
arms <- function(unit, k) factor(by_unit(unit, function(n) paste0("arm", rep_len(seq_len(k), n))))
finish <- function(d, random, lost = 0) {
  n <- nrow(d)
  d$x <- round(rnorm(n, 10, 2), 2)
  d$y <- round(30 + 0.5 * as.integer(d[[1]]) + 0.4 * d$x + random + rnorm(n), 3)
  droplevels(d[sample(n, n - lost), ])
}
repeated <- function(subjects, times, sd, lost) {
  d <- transform(crossing(time = times, id = subjects), arm = arms(id, 3))
  d$age <- round(40 + noise(d$id, 8))
  finish(d, noise(d$id, sd), lost)
}

sets <- list(dropouts = repeated(13, 4, 1.5, 12), few = repeated(6, 3, 2, 3),
             steep = repeated(12, 3, 300, 5), sparse = repeated(24, 3, 1.5, 34))
sets$holed <- subset(repeated(15, 3, 1.5, 4), !(arm == "arm2" & time == "time03"))
sets$aliased <- transform(repeated(12, 3, 1.5, 4), months = 12 * age)
sets$flat <- transform(repeated(12, 3, 0, 5), y = round(y - 0.8 * ave(y, id), 3))
d <- crossing(dose = 2, pupil = 3, class = 3, school = 5)
sets$deep <- with(d, finish(transform(d, arm = arms(school:class, 2)),
  noise(school, 2) + noise(school:class, 1.5) + noise(school:class:pupil, 1), 20))
sets$hollow <- transform(sets$deep, y = round(y - ave(y, school, class) + ave(y, school), 3))
d <- crossing(b = 3, a = 3, block = 4)
sets$split <- with(d, finish(d, noise(block, 2) + noise(block:a, 1.5), 5))
d <- crossing(b = 4, a = 3, block = 4)
sets$strip <- with(d, finish(d, noise(block, 2) + noise(block:a, 1.5) + noise(block:b, 1.5), 6))
d <- crossing(g = 2, item = 7, id = 8)
sets$crossed <- with(d, finish(transform(d, arm = arms(id, 2)),
  noise(id, 1.5) + noise(item, 1) + noise(id:item, 0.8), 30))
d <- crossing(rater = 5, pupil = 4, school = 6)
sets$rated <- with(d, finish(transform(d, arm = arms(school, 2)),
  noise(school, 2) + noise(school:pupil, 1.5) + noise(rater, 1), 55))
d <- subset(crossing(item = 8, id = 12), (as.integer(item) <= 3) == (as.integer(id) <= 5))
sets$islands <- with(d, finish(transform(d, arm = arms(id, 2)), noise(id, 2) + noise(item, 2), 5))
sets$complete <- repeated(12, 4, 1.5, 0)
sets$complete <- transform(sets$complete, y = round(y + as.integer(time)^2 * noise(id, 0.3), 3))

# ---- Recording ----

cases <- list()
record <- function(call, ..., tolerance = 1e-4) {
  columns <- lapply(list(...), function(column) I(signif(as.numeric(column), 8)))
  cases[[length(cases) + 1]] <<- c(current, list(call = call, tolerance = tolerance,
                                                 columns = columns))
}
refit_with <- function(formula, contrasts = NULL) {
  control <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-12), calc.derivs = FALSE)
  suppressMessages(do.call(lmer, list(formula, quote(d), control = control, contrasts = contrasts)))
}
tests <- function(type, table) {
  table <- table[rownames(table) != "(Intercept)", ]
  record(sprintf("fit.anova(type=%d)", type), df = table$Df, df_resid = table$Df.res,
         F = table$F, p = table$`Pr(>F)`)
}
# car has no type I table. This is its rule for type II, with the later terms as those ignored.
sequential <- function() {
  term <- attr(getME(fit, "X"), "assign")
  each <- diag(length(term))
  do.call(rbind, lapply(setdiff(term, 0), function(k) {
    L <- each[term >= k, , drop = FALSE]
    if (k < max(term))
      L <- t(car:::ConjComp(t(each[term > k, , drop = FALSE]), t(L), as.matrix(vcovAdj(fit))))
    with(KRmodcomp(fit, L)$stats, data.frame(Df = ndf, Df.res = ddf, F = Fstat, `Pr(>F)` = p.value,
                                             check.names = FALSE))
  }))
}
model <- function(set, text, types = 1:3) {
  d <<- sets[[set]]
  formula <- as.formula(text)
  fit <<- refit_with(formula)
  current <<- list(data = set, fit = sprintf('gh.mixed("%s", data)', text))
  record('fit.variances().table.sort_values("variance")',
         variance = sort(round(as.data.frame(VarCorr(fit))$vcov, 10)))
  adjusted <- vcovAdj(fit)
  each <- diag(length(fixef(fit)))
  record('fit.coefficients().table.dropna(subset="estimate")', estimate = fixef(fit),
         se = sqrt(diag(as.matrix(adjusted))),
         df = apply(each, 1, function(k) Lb_ddf(k, vcov(fit), adjusted)))
  if (1 %in% types) tests(1, sequential())
  if (2 %in% types) tests(2, Anova(fit, test = "F"))
  if (3 %in% types) {
    factors <- Filter(function(name) is.factor(d[[name]]), all.vars(nobars(formula)))
    summed <- refit_with(formula, sapply(factors, function(name) "contr.sum", simplify = FALSE))
    tests(3, Anova(summed, type = 3, test = "F"))
  }
}
estimates <- function(call, grid, ...) {
  s <- summary(grid, infer = TRUE, ...)
  record(call, estimate = s[[attr(s, "estName")]], se = s$SE, df = s$df, lower = s$lower.CL)
}
means <- function(factor, by = NULL) {
  call <- sprintf('fit.means("%s"%s)', factor, if (is.null(by)) "" else sprintf(', by="%s"', by))
  grid <- emmeans(fit, factor, by = by)
  estimates(call, grid)
  estimates(paste0(call, '.pairs(adjust="none")'), pairs(grid), adjust = "none")
}

# ---- Cases ----

model("dropouts", "y ~ arm * time + (1 | id)")
means("time", "arm")
means("arm")
for (adjust in c("tukey", "bonferroni", "scheffe")) {
  s <- summary(pairs(emmeans(fit, "time")), infer = TRUE, adjust = adjust)
  record(sprintf('fit.means("time").pairs(adjust="%s")', adjust), p = s$p.value, lower = s$lower.CL)
}
estimates('fit.means("time").contrast("poly", adjust="none")',
          contrast(emmeans(fit, "time"), "poly"))
record('pd.DataFrame({"fitted": fit.fitted, "residual": fit.residuals})', fitted = fitted(fit),
       residual = resid(fit))
record('fit.random_effects("id")', estimate = ranef(fit)$id[[1]])
record("fit.influence()", leverage = hatvalues(fit))
record("fit.predict(data)", estimate = predict(fit, re.form = NA))
with(KRmodcomp(fit, diag(12)[c(2, 4, 7), ])$stats, record(
  'fit.test("arm[arm2] = 0, time[time02] = 0, arm[arm2]:time[time02] = 0").table',
  df_resid = ddf, F = Fstat, p = p.value))

model("dropouts", "y ~ age + arm * x + time + (1 | id)")
means("arm")
estimates('fit.slopes("x", by="arm")', emtrends(fit, "arm", var = "x"))
model("dropouts", "log(y) ~ arm + time + (1 | id)", 2)
estimates('fit.means("arm", scale="response")', emmeans(fit, "arm", type = "response"))
estimates('fit.means("time", scale="response").pairs()',
          pairs(emmeans(fit, "time", type = "response")))
model("dropouts", "y ~ 0 + arm + x + (1 | id)", NULL)
model("few", "y ~ arm * time + (1 | id)")
model("steep", "y ~ arm * time + x + (1 | id)")
model("sparse", "y ~ arm + time + x + (1 | id)")
model("holed", "y ~ arm * time + (1 | id)", 1:2)
means("time", "arm")
model("aliased", "y ~ age + months + arm + time + (1 | id)", NULL)
means("time")
model("flat", "y ~ arm * time + (1 | id)")
means("arm")
model("deep", "y ~ arm * dose + x + (1 | school / class / pupil)")
means("arm", "dose")
model("hollow", "y ~ arm * dose + (1 | school / class / pupil)")
model("split", "y ~ a * b + (1 | block / a)")
means("a", "b")
model("split", "y ~ block + a * b + (1 | block:a)")
model("strip", "y ~ a * b + (1 | block) + (1 | block:a) + (1 | block:b)")
means("a")
model("crossed", "y ~ arm * g + x + (1 | id) + (1 | item)")
model("crossed", "y ~ arm * g + (1 | id) + (1 | item) + (1 | id:item)")
means("arm")
model("rated", "y ~ arm + x + (1 | school / pupil) + (1 | rater)")
model("islands", "y ~ arm + x + (1 | id) + (1 | item)")

# Sphericity, from the multivariate fit with one row for each subject.
model("complete", "y ~ arm * time + (1 | id)", 2)
wide <- reshape(d[order(d$time), c("id", "arm", "time", "y")], direction = "wide",
                idvar = c("id", "arm"), timevar = "time")
s <- suppressWarnings(summary(Anova(lm(as.matrix(wide[-(1:2)]) ~ arm, wide), idesign = ~time,
                                    idata = data.frame(time = factor(1:4))), multivariate = FALSE))
record('fit.check().table.filter(like="Greenhouse", axis=0)',
       statistic = s$pval.adjustments[, "GG eps"], p = s$pval.adjustments[, "Pr(>F[GG])"])
record('fit.check().table.filter(like="sphericity", axis=0)', statistic = s$sphericity.tests[1, 1],
       p = s$sphericity.tests[1, 2], tolerance = 1e-3)

json <- function(x) jsonlite::toJSON(x, auto_unbox = TRUE, digits = NA, na = "null",
                                     dataframe = "columns")
writeLines(c('{"data": {', paste0('"', names(sets), '": ', sapply(sets, json), collapse = ",\n"),
             '}, "cases": [', paste(sapply(cases, json), collapse = ",\n"), "]}"),
           "mixed_answers.json")
