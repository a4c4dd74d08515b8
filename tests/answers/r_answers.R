# R's answers on simulated designs, for tests/test_against_r.py.
# To write r_answers.json again, run `Rscript r_answers.R` in this folder.
# Each case pairs a Python expression with the table that R gives for the same question.
suppressMessages({library(car); library(emmeans); library(mvtnorm); library(jsonlite)})
emm_options(msg.interaction = FALSE, msg.nesting = FALSE)
set.seed(2718)

# ---- Designs ----

design <- function(cells, sizes) {
  d <- droplevels(cells[rep(seq_len(nrow(cells)), sizes), , drop = FALSE])
  n <- nrow(d)
  first <- as.integer(d[[1]])
  d$x <- round(runif(n, 1, 9) + first, 2)
  d$z <- round(rnorm(n, 20, 3), 2)
  d$w <- round(runif(n, 0.3, 3), 2)
  cell_effect <- rep(rnorm(nrow(cells)), sizes)
  d$y <- round(20 + 0.7 * first + cell_effect + 0.5 * d$x + rnorm(n, sd = 1.5), 2)
  d[sample(n), ]
}
labels <- function(...) {
  counts <- list(...)
  expand.grid(Map(function(name, k) paste0(name, seq_len(k)), names(counts), counts))
}
uneven <- function(cells, sizes = 2:6) design(cells, sample(sizes, nrow(cells), TRUE))
relabel <- function(cells) transform(cells, s = factor(sprintf("s%02d", seq_len(nrow(cells)))))

sets <- list(
  oneway = design(labels(a = 5), c(3, 12, 5, 8, 4)),
  crossed = uneven(labels(a = 4, b = 3), 3:6),
  threeway = uneven(labels(a = 3, b = 2, c = 2), 2:5),
  holed = uneven(labels(a = 4, b = 3)[-c(2, 11), ]),
  split = uneven(labels(a = 4, b = 4)[c(1, 2, 5, 6, 11, 12, 15, 16), ], 2:4),
  nested = uneven(relabel(labels(a = 3, b = 4)[-c(7, 10, 11), ]), 2:4),
  deep = uneven(relabel(labels(a = 2, b = 2, c = 3)[-c(5, 9, 12), ]), 2:4),
  single = design(labels(a = 4, b = 5), rep(1, 20))
)
sets$dosed <- transform(sets$oneway, dose = c(1, 2, 4, 8, 16)[a])
sets$many <- transform(uneven(labels(a = 3, b = 2), 6:9), y = round(y + 0.2 * x * as.integer(b), 2))
sets$many$u <- round(sets$many$x + sets$many$z / 2 + rnorm(nrow(sets$many)), 2)
sets$groups <- do.call(rbind, lapply(split(sets$crossed, sets$crossed[c("a", "b")]), function(g)
  data.frame(a = g$a[1], b = g$b[1], y = mean(g$y), sd = sd(g$y), n = nrow(g))))

# ---- Recording ----

cases <- list()
model <- function(set, formula, weighted = FALSE, options = "", contrasts = NULL) {
  d <<- sets[[set]]
  fit <<- do.call(lm, list(as.formula(formula), quote(d), weights = if (weighted) quote(w),
                           contrasts = contrasts))
  current <<- list(data = set, fit = sprintf('gh.lm("%s", data%s%s)', formula,
                                             if (weighted) ', weights="w"' else "", options))
}
record <- function(call, ..., tolerance = 1e-7) {
  columns <- lapply(list(...), function(column) I(signif(as.numeric(column), 10)))
  cases[[length(cases) + 1]] <<- c(current, list(call = call, tolerance = tolerance,
                                                 columns = columns))
}
coefficients <- function() {
  s <- coef(summary(fit))
  rows <- match(names(coef(fit)), rownames(s))
  record("fit.coefficients()", estimate = coef(fit), se = s[rows, 2], p = s[rows, 4],
         lower = confint(fit)[, 1])
}
table_of <- function(type) {
  t <- if (type == 1) anova(fit) else suppressMessages(Anova(update(fit, contrasts = summed()),
                                                             type = type))
  t <- t[rownames(t) != "(Intercept)" & t$Df > 0, ]
  record(sprintf('fit.anova(%d).table.query("df > 0 and index != \'Total\'")', type),
         df = t$Df, sum_sq = t$`Sum Sq`, F = t$`F value`, p = t$`Pr(>F)`)
}
summed <- function() if (length(fit$xlevels)) lapply(fit$xlevels, function(levels) "contr.sum")
means <- function(call, grid, level = 0.95) {
  s <- summary(grid, level = level)
  record(call, estimate = s[[attr(s, "estName")]], se = s$SE, upper = s[[attr(s, "clNames")[2]]])
}
# R finds quantiles of the studentised range to about four decimals.
contrasts_of <- function(call, grid, adjust, ...) {
  s <- summary(grid, infer = TRUE, adjust = adjust, ...)
  record(call, estimate = s$estimate, se = s$SE, p = s$p.value, lower = s$lower.CL,
         tolerance = if (adjust == "tukey") 1e-5 else 1e-7)
}
all_pairs <- function(call, grid, adjustments = "tukey") {
  means(call, grid)
  for (adjust in adjustments)
    contrasts_of(sprintf('%s.pairs("%s")', call, adjust), pairs(grid), adjust)
}
joint <- function(call, grid) {
  t <- test(contrast(grid, "consec"), joint = TRUE)
  # The printed table is rounded, so only its df and p-value are kept.
  record(paste0(call, ".test()"), df = t$df1, p = t$p.value)
}
dunnett <- function(call, grid, control) {
  differences <- contrast(grid, "trt.vs.ctrl", ref = control)
  s <- summary(differences, adjust = "none")
  known <- !is.na(s$estimate)
  correlation <- cov2cor(vcov(differences[which(known)]))
  k <- sum(known)
  tail <- function(t) if (is.na(t)) NA else 1 - pmvt(rep(-abs(t), k), rep(abs(t), k),
    df = fit$df.residual, corr = correlation, algorithm = GenzBretz(2e6, abseps = 5e-6))[1]
  near <- qt(1 - 0.025 / c(1, k), fit$df.residual)
  critical <- uniroot(function(t) tail(t) - 0.05, near, tol = 1e-4)$root
  record(sprintf('%s.versus("a%d")', call, control), estimate = s$estimate, se = s$SE,
         p = sapply(s$t.ratio, tail), lower = s$estimate - critical * s$SE, tolerance = 1e-4)
}
EVERY <- c("tukey", "none", "bonferroni", "holm", "sidak", "scheffe")

# ---- Formulas and tables ----

for (weighted in c(FALSE, TRUE)) {
  for (formula in c("y ~ a * b", "y ~ a * x + b", "y ~ x * z + a", "y ~ a * poly(x, 2)",
                    "log(y) ~ b * sqrt(x) + I(z^2)", "y ~ b * x * z")) {
    model("crossed", formula, weighted)
    coefficients()
    for (type in 1:3) table_of(type)
  }
  model("threeway", "y ~ a * b * c", weighted)
  for (type in 1:3) table_of(type)
}
for (formula in c("y ~ 0 + a", "y ~ a * b - 1", "y ~ 0 + x + a", "y ~ 0 + x:z", "y ~ a:x",
                  "y ~ a:b", "y ~ a / x - 1", "y ~ b + x:z", "y ~ a * b - a", "y ~ a + b %in% a",
                  "y ~ (a + b + x)^2", "y ~ (a + b) / x", "y ~ . - w", "I(1 / y) ~ log(x) * b",
                  "y ~ poly(x, 3, raw = TRUE)", "y ~ poly(x, 2) * poly(z, 2)",
                  "y ~ I(x > 7) * b", "y ~ I(x - mean(x)) * b", "y ~ x + z + I(x + z) + a")) {
  model("crossed", formula)
  coefficients()
  table_of(1)
  s <- summary(fit)
  record("pd.DataFrame([vars(fit)])", sigma = s$sigma, r_squared = s$r.squared,
         adj_r_squared = s$adj.r.squared)
}
for (case in list(c("holed", "y ~ a * b"), c("holed", "y ~ a * b + x"), c("split", "y ~ a + b"),
                  c("nested", "y ~ a / b"), c("nested", "y ~ a / s"), c("nested", "y ~ a + s"),
                  c("deep", "y ~ a / b / c"), c("dosed", "y ~ dose + a"))) {
  model(case[1], case[2])
  coefficients()
  table_of(1)
  table_of(2)
}

# ---- Codings ----

own <- cbind(c(3, -1, -1, -1), c(0, 2, -1, 0), c(0, 1, 1, 5))
codings <- list(
  '"sum"' = "contr.sum", '"helmert"' = "contr.helmert", '"poly"' = "contr.poly",
  '"last"' = "contr.SAS", '{"a": [[3, 0, 0], [-1, 2, 1], [-1, -1, 1], [-1, 0, 5]]}' = own,
  '"treatment", reference={"a": "a3"}' = contr.treatment(4, base = 3),
  '"weighted"' = with(sets$crossed, rbind(diag(3), -table(a)[1:3] / table(a)[4]))
)
for (coding in names(codings)) {
  model("crossed", "y ~ a * x", FALSE, paste0(", coding=", coding), list(a = codings[[coding]]))
  coefficients()
}
model("holed", "y ~ a * b", TRUE, ', coding={"a": "sum", "b": "helmert"}',
      list(a = "contr.sum", b = "contr.helmert"))
coefficients()
model("crossed", "y ~ a + b + x", FALSE, ', coding="none"')
X <- with(d, cbind(1, model.matrix(~ 0 + a), model.matrix(~ 0 + b), x))
record("fit.coefficients()", estimate = MASS::ginv(X) %*% d$y)

# ---- Means, slopes and comparisons ----

for (weighted in c(FALSE, TRUE)) {
  model("crossed", "y ~ a * b + x", weighted)
  all_pairs('fit.means("a")', emmeans(fit, "a"), EVERY)
  all_pairs('fit.means("b", by="a")', emmeans(fit, "b", by = "a"), c("tukey", "holm"))
  joint('fit.means("a", by="b")', emmeans(fit, "a", by = "b"))
  means('fit.means(["a", "b"], level=0.9)', emmeans(fit, c("b", "a")), 0.9)
  dunnett('fit.means("a")', emmeans(fit, "a"), 2)

  model("threeway", "y ~ a * b * c + x", weighted)
  for (weights in c("proportional", "cells")) {
    all_pairs(sprintf('fit.means("a", weights="%s")', weights),
              emmeans(fit, "a", weights = weights))
    means(sprintf('fit.means("a", by="c", weights="%s")', weights),
          emmeans(fit, "a", by = "c", weights = weights))
  }
  means('fit.means("a", at={"b": "b2", "x": 3})', emmeans(fit, "a", at = list(b = "b2", x = 3)))

  model("crossed", "y ~ a * x + b * x", weighted)
  all_pairs('fit.slopes("x", by="a")', emtrends(fit, "a", var = "x"), c("tukey", "scheffe"))
  joint('fit.slopes("x", by="a")', emtrends(fit, "a", var = "x"))
  all_pairs('fit.means("a", at={"x": 2})', emmeans(fit, "a", at = list(x = 2)))
  dunnett('fit.means("a", at={"x": 2})', emmeans(fit, "a", at = list(x = 2)), 1)
}
model("crossed", "y ~ b * x * z")
means('fit.slopes("x", by="b", at={"z": 18})', emtrends(fit, "b", var = "x", at = list(z = 18)))
for (formula in c("y ~ b * poly(x, 2)", "y ~ b * log(x)", "y ~ b * x + I(x^2)")) {
  model("crossed", formula)
  means('fit.means("b")', emmeans(fit, "b"))
  # emtrends takes a forward difference, so it is centred here by starting half a step early.
  means('fit.slopes("x", by="b", at={"x": 4})',
        emtrends(fit, "b", var = "x", at = list(x = 4 - 5e-5), delta.var = 1e-4))
}

model("oneway", "y ~ a")
grid <- emmeans(fit, "a")
dunnett('fit.means("a")', grid, 1)
contrasts_of('fit.means("a").contrast("poly")', contrast(grid, "poly"), "none")
contrasts_of('fit.means("a").contrast("average", adjust="sidak")', contrast(grid, "eff"), "sidak")
contrasts_of('fit.means("a").versus("a5", "holm")', contrast(grid, "trt.vs.ctrlk"), "holm")
contrasts_of('fit.means("a").contrast({"a1": 2, "a2": -1, "a4": -1}, adjust="scheffe", null=1)',
             contrast(grid, list(c(2, -1, 0, -1, 0))), "scheffe", null = 1, scheffe.rank = 4)
contrasts_of('fit.means("a").contrast([1, 1, 0, 0, 0], adjust="scheffe", null=45)',
             contrast(grid, list(c(1, 1, 0, 0, 0))), "scheffe", null = 45, scheffe.rank = 5)
model("oneway", "y ~ a + x + z")
dunnett('fit.means("a")', emmeans(fit, "a"), 3)
model("crossed", "y ~ a * b")
contrasts_of('fit.means(["a", "b"]).contrast("interaction", adjust="bonferroni")',
             contrast(emmeans(fit, c("b", "a")), interaction = "pairwise"), "bonferroni")

# Where some means are not estimable, the family is the comparisons that are. emmeans 1.8 would
# count the others too, so it is given only the estimable ones.
estimable <- function(grid) grid[which(!is.na(summary(grid)[[grid@misc$estName]]))]
model("holed", "y ~ a * b + x")
means('fit.means("a")', emmeans(fit, "a"))
all_pairs('fit.means("a", weights="cells")', emmeans(fit, "a", weights = "cells"))
means('fit.means("a", by="b")', emmeans(fit, "a", by = "b"))
for (adjust in EVERY) for (b in c("b1", "b2"))
  contrasts_of(sprintf('fit.means("a", by="b").pairs("%s").table.loc["%s"].dropna()', adjust, b),
               pairs(estimable(emmeans(fit, "a", at = list(b = b)))), adjust)
dunnett('fit.means("a", at={"b": "b1"})', emmeans(fit, "a", at = list(b = "b1")), 1)
cells <- emmeans(fit, c("b", "a"))
contrasts_of('fit.means(["a", "b"]).contrast("interaction", adjust="holm").table.dropna()',
             estimable(contrast(cells, interaction = "pairwise")), "holm")
model("split", "y ~ a + b")
all_pairs('fit.means("a")', emmeans(fit, "a"), "none")
contrasts_of('fit.means("a").pairs("bonferroni").table.dropna()',
             estimable(pairs(emmeans(fit, "a"))), "bonferroni")
# No pair is estimable here, but the departures from a straight line in dose are.
model("dosed", "y ~ dose + a")
t <- anova(fit)["a", ]
record('fit.means("a").test()', df = t$Df, F = t$`F value`)
contrasts_of('fit.means("a").contrast([2, -3, 1, 0, 0], adjust="scheffe")',
             contrast(emmeans(fit, "a"), list(c(2, -3, 1, 0, 0))), "scheffe", scheffe.rank = 3)

for (formula in c("y ~ a / b", "y ~ a / s", "y ~ a + s + x")) {
  model("nested", formula)
  all_pairs('fit.means("a")', emmeans(fit, "a"))
  means('fit.means("a", weights="cells")', emmeans(fit, "a", weights = "cells"))
}
# Deeper nesting, as averages of averages of the cell means.
for (formula in c("y ~ a / b / c", "y ~ (a * b) / c", "y ~ a * b + s")) {
  model("deep", formula)
  cell <- tapply(d$y, d[c("a", "b", "c")], mean)
  record('fit.means("a")', estimate = rowMeans(apply(cell, 1:2, mean, na.rm = TRUE)))
}

# ---- Tests, predictions and checks ----

for (weighted in c(FALSE, TRUE)) {
  model("crossed", "y ~ a + b * x + poly(z, 2)", weighted)
  t <- linearHypothesis(fit, c("aa2 = aa3", "x + 0.5*bb2:x = 1"))
  record('fit.test("a[a2] = a[a3], x + 1/2 b[b2]:x = 1")', F = t$F[2], p = t$`Pr(>F)`[2],
         sum_sq = t$`Sum of Sq`[2])
  for (interval in c("confidence", "prediction")) {
    p <- predict(fit, transform(d[1:3, ], z = z + 5), interval = interval, weights = 1)
    record(sprintf('fit.predict(data[:3].assign(z=data.z + 5), interval="%s")', interval),
           estimate = p[, 1], lower = p[, 2], upper = p[, 3])
  }
  record("fit.influence()", leverage = hatvalues(fit), standardized = rstandard(fit),
         studentized = rstudent(fit), cooks = cooks.distance(fit))
  t <- drop1(fit, test = "F")
  record("fit.drop1()", df = t$Df, sse = t$RSS, aic = t$AIC, F = t$`F value`, p = t$`Pr(>F)`)
  t <- anova(update(fit, . ~ z), update(fit, . ~ z + a + x), fit)
  smaller <- sprintf('gh.lm("y ~ %s", data%s)', c("z + a + x", "z"),
                     if (weighted) ', weights="w"' else "")
  record(sprintf("gh.compare(%s, fit, %s)", smaller[1], smaller[2]), df_resid = t$Res.Df,
         sse = t$RSS, sum_sq = t$`Sum of Sq`, F = t$F, p = t$`Pr(>F)`)

  model("crossed", "y ~ a * b", weighted)
  t <- Anova(fit)[1:3, ]
  sse <- deviance(fit)
  total <- deviance(update(fit, . ~ 1))
  record("fit.anova(2, effect_sizes=True).table[:3]", eta_sq = t$`Sum Sq` / total,
         partial_eta_sq = t$`Sum Sq` / (t$`Sum Sq` + sse),
         omega_sq = (t$`Sum Sq` - t$Df * sigma(fit)^2) / (total + sigma(fit)^2))
  spread <- leveneTest(weighted.residuals(fit), interaction(d$a, d$b))
  shape <- shapiro.test(weighted.residuals(fit))
  outlier <- outlierTest(fit, cutoff = Inf, n.max = 1)
  record('fit.check().table.dropna(subset="p")[:3]', tolerance = 1e-6,
         statistic = c(spread$`F value`[1], shape$statistic, abs(outlier$rstudent)),
         p = c(spread$`Pr(>F)`[1], shape$p.value, min(outlier$bonf.p, 1, na.rm = TRUE)))

  model("single", "y ~ a + b", weighted)
  d$square <- fitted(fit)^2
  t <- anova(update(fit, . ~ . + square))[3:4, ]
  record("fit.nonadditivity()", df = t$Df, sum_sq = t$`Sum Sq`, F = t$`F value`, p = t$`Pr(>F)`)
}
for (set in c("oneway", "threeway")) {
  model(set, "y ~ a")
  t <- oneway.test(y ~ a, d)
  record('gh.welch("y ~ a", data)', F = t$statistic, df_resid = t$parameter[2], p = t$p.value)
  t <- leveneTest(y ~ a, d)
  record('fit.check().table.loc[["Brown-Forsythe"]]', statistic = t$`F value`[1],
         p = t$`Pr(>F)`[1])
}

for (formula in c("y ~ a * b", "y ~ a + b")) {
  model("crossed", formula)
  current <- list(data = "groups", fit = sprintf('gh.lm_from_summary("%s", data, sd="sd")', formula))
  coefficients()
  for (type in 1:3) table_of(type)
  all_pairs('fit.means("a", weights="proportional")', emmeans(fit, "a", weights = "proportional"))
}

# ---- Selection and power ----

for (weighted in c(FALSE, TRUE)) {
  model("many", "y ~ (a + b + x)^2 + z + u", weighted)
  for (criterion in c("aic", "bic")) {
    for (way in list(c("backward", "full"), c("forward", "empty"), c("both", "empty"),
                     c("both", "full"))) {
      path <- step(if (way[2] == "full") fit else update(fit, . ~ 1), formula(fit), trace = 0,
                   direction = way[1], k = if (criterion == "aic") 2 else log(nrow(d)))$anova
      call <- sprintf('gh.step(fit, direction="%s", start="%s", criterion="%s")', way[1], way[2],
                      criterion)
      do.call(record, c(call, setNames(list(path$`Resid. Dev`, path$AIC), c("sse", criterion))))
    }
  }
  model("many", "y ~ a + x + z + u", weighted)
  chosen <- unlist(lapply(0:3, function(k) combn(c("x", "z", "u"), k, simplify = FALSE)), FALSE)
  fits <- lapply(chosen, function(terms) update(fit, reformulate(c("a", terms), "y")))
  record('gh.subsets(fit, keep="a")', mse = sapply(fits, sigma)^2,
         adj_r_squared = sapply(fits, function(f) summary(f)$adj.r.squared),
         press = sapply(fits, function(f) sum((weighted.residuals(f) / (1 - hatvalues(f)))^2)),
         cp = sapply(fits, function(f) extractAIC(f, scale = sigma(fit)^2)[2]))
}
for (truth in list(c(10, 12), c(5, 5, 6, 8), c(0, 0.1, 0.2, 0.3, 0.4, 0.5))) {
  plan <- function(...) power.anova.test(length(truth), between.var = var(truth), within.var = 4, ...)
  start <- sprintf("gh.power([%s], sigma=2", toString(truth))
  record(paste0(start, ", n=7, alpha=0.01)"), power = plan(n = 7, sig.level = 0.01)$power,
         tolerance = 1e-6)
  record(paste0(start, ", target=0.9)"), n = ceiling(plan(power = 0.9)$n))
}

# ---- A column that feeds several variables; several settings; trend scores ----

sets$graded <- transform(uneven(labels(a = 3, level = 4), 2:5), dose = c(0, 1, 3, 12)[level])
sets$graded$y <- with(sets$graded, round(exp(y / 8 + 0.02 * dose * as.integer(a)), 2))
for (formula in c("y ~ factor(dose) + a + a:dose", "y ~ factor(dose) + a * x + a:log(dose + 1)",
                  "y ~ factor(dose) + a + x + dose:x", "y ~ factor(dose) + a * I(dose > 0)")) {
  model("graded", formula)
  grid <- ref_grid(fit, at = list(dose = c(0, 1, 3, 12)), nesting = NULL)
  all_pairs('fit.means("a", by="dose")', emmeans(grid, "a", by = "dose"))
  all_pairs('fit.means("a")', emmeans(grid, "a"))
  means('fit.means("dose")', emmeans(grid, "dose"))
  means('fit.means("a", at={"dose": [12, 1]})',
        emmeans(fit, "a", by = "dose", at = list(dose = c(12, 1)), nesting = NULL))
  trend <- as.data.frame(contr.poly(4, scores = c(0, 1, 3, 12)))
  contrasts_of('fit.means("dose").contrast("poly", scores=[0, 1, 3, 12])',
               contrast(emmeans(grid, "dose"), trend), "none")
}
for (formula in c("y ~ a * x + b", "y ~ a * poly(x, 2) + b", "y ~ a * I(x > 7) + b")) {
  model("crossed", formula)
  all_pairs('fit.means("a", at={"x": [3, 6, 9]})',
            emmeans(fit, "a", by = "x", at = list(x = c(3, 6, 9))), c("tukey", "holm"))
}
model("crossed", "y ~ a * x + b * z")
means('fit.means("a", by="b", at={"z": [18, 22], "x": [3, 9]})',
      emmeans(fit, "a", by = c("b", "x", "z"), at = list(z = c(18, 22), x = c(3, 9))))

# ---- Back-transformation ----

for (response in c("log(y)", "log2(y)", "log10(y)", "sqrt(y)", "log(y + 1)")) {
  model("graded", paste(response, "~ a * x"))
  grid <- emmeans(fit, "a", type = "response")
  means('fit.means("a", scale="response")', grid)
  if (response %in% c("log(y)", "log2(y)", "log10(y)")) {
    s <- summary(pairs(grid), infer = TRUE)
    record('fit.means("a", scale="response").pairs()', estimate = s$ratio, se = s$SE,
           p = s$p.value, lower = s$lower.CL, tolerance = 1e-5)
  }
}
model("graded", "I(1 / y) ~ a + x")
s <- summary(update(emmeans(fit, "a"), tran = "inverse"), type = "response")
record('fit.means("a", scale="response")', estimate = s$response, se = s$SE,
       upper = pmax(s$lower.CL, s$upper.CL))

# ---- Robust (HC3) fits ----

for (weighted in c(FALSE, TRUE)) for (formula in c("y ~ a * b", "y ~ a * x + b", "y ~ b * x * z")) {
  model("crossed", formula, weighted, ", robust=True")
  V <- hccm(fit, "hc3")
  record("fit.coefficients()", se = sqrt(diag(V)),
         p = 2 * pt(-abs(coef(fit)) / sqrt(diag(V)), fit$df.residual))
  for (type in 2:3) {
    t <- suppressMessages(Anova(update(fit, contrasts = summed()), type = type,
                                white.adjust = "hc3"))
    t <- t[rownames(t) != "(Intercept)", ]
    record(sprintf("fit.anova(%d)", type), df = t$Df, F = t$F, p = t$`Pr(>F)`)
  }
  # car has no type 1, so its rule is applied here with the later terms as the ignored ones.
  rows <- function(chosen) diag(length(coef(fit)))[, chosen, drop = FALSE]
  record("fit.anova(1).table[:-1]", F = sapply(seq_len(max(fit$assign)), function(i) {
    C <- rows(fit$assign >= i)
    if (i < max(fit$assign)) C <- car:::ConjComp(rows(fit$assign > i), C, V)
    linearHypothesis(fit, t(C), vcov. = V)$F[2]
  }))
  all_pairs('fit.means("b")', emmeans(fit, "b", vcov. = V), c("tukey", "scheffe"))
  joint('fit.means("b")', emmeans(fit, "b", vcov. = V))
}

# ---- Separate variances: each pair is Welch's t test, and Games-Howell refers it to the range ----

sets$uneven <- transform(sets$oneway, y = round(20 + (y - 20) * c(1, 0.3, 3, 1, 6)[a], 2))
model("uneven", "y ~ a")
current$fit <- 'gh.welch("y ~ a", data)'
groups <- split(d$y, d$a)
part <- function(tests, name, i = 1) sapply(tests, function(t) t[[name]][i])
t <- lapply(groups, t.test)
record("fit.means()", se = part(t, "stderr"), df = part(t, "parameter"),
       upper = part(t, "conf.int", 2))
t <- combn(groups, 2, function(two) t.test(two[[1]], two[[2]]), simplify = FALSE)
df <- part(t, "parameter")
record('fit.means().pairs("none")', df = df, p = part(t, "p.value"), upper = part(t, "conf.int", 2))
record("fit.means().pairs()", tolerance = 1e-4,
       p = ptukey(sqrt(2) * abs(part(t, "statistic")), 5, df, lower.tail = FALSE),
       lower = part(t, "stderr") * (part(t, "statistic") - qtukey(0.95, 5, df) / sqrt(2)))
t <- oneway.test(y ~ a, d)
record("fit.means().test()", F = t$statistic, df_resid = t$parameter[2], p = t$p.value)

# ---- Output: one data set or case to a line ----

line <- function(x, ...) toJSON(x, auto_unbox = TRUE, digits = NA, na = "null", ...)
versions <- sapply(c("base", "car", "emmeans", "mvtnorm"), function(p) format(packageVersion(p)))
data <- sapply(sets, function(d) line(as.list(d)))
writeLines(c(
  sprintf('{"versions":%s,"data":{', line(as.list(versions))),
  paste0('"', names(sets), '":', data, collapse = ",\n"), '},"cases":[',
  paste(sapply(cases, line), collapse = ",\n"), "]}"
), "r_answers.json")
