# R's answers for tests/checking: the checks, Box-Cox and permutation tests on simulated designs.
# To write checking.json again, run `Rscript checking.R` in this folder.
suppressMessages({library(car); library(jsonlite)})
set.seed(1964)

# ---- The checks and Box-Cox ----

skewed <- function(n, power) {
  d <- data.frame(a = sample(rep_len(c("a1", "a2", "a3"), n)), b = sample(c("b1", "b2"), n, TRUE),
                  x = round(runif(n, 1, 9), 2), z = round(rnorm(n, 20, 3), 2),
                  w = round(runif(n, 0.5, 2), 2))
  line <- 3 + (d$a == "a2") + 0.6 * (d$b == "b2") + 0.35 * d$x + rnorm(n, sd = 0.4)
  d$y <- signif(if (power == 0) exp(line) else line^(1 / power), 5)
  d
}
sets <- list(log = skewed(30, 0), root = skewed(48, 0.5), reciprocal = skewed(36, -1))
sets$empty_cell <- subset(skewed(40, 0), !(a == "a3" & b == "b2"))

box_cox <- function(fit) {
  y <- model.response(model.frame(fit))
  w <- if (is.null(weights(fit))) rep(1, length(y)) else weights(fit)
  profile <- function(power) {
    z <- bcPower(y, power, jacobian.adjusted = TRUE)
    -length(y) / 2 * log(sum(w * lm.wfit(model.matrix(fit), z, w)$residuals^2))
  }
  top <- optimize(profile, c(-5, 5), maximum = TRUE, tol = 1e-9)
  if (all(w == 1)) {
    grid <- MASS::boxcox(fit, lambda = seq(-3, 3, 0.001), plotit = FALSE)
    stopifnot(abs(grid$x[which.max(grid$y)] - top$maximum) < 0.001)
  }
  drop <- function(power) top$objective - profile(power) - qchisq(0.95, 1) / 2
  limit <- function(edge) uniroot(drop, sort(c(edge, top$maximum)), tol = 1e-10)$root
  c(top$maximum, limit(-5), limit(5))
}

checks <- function(fit, d, covariates) {
  e <- weighted.residuals(fit)
  normal <- shapiro.test(e)
  furthest <- outlierTest(fit, cutoff = Inf, n.max = 1)
  r <- cor(fitted(fit), sqrt(abs(rstandard(fit))), use = "complete.obs")
  df <- df.residual(fit) - 2
  squares <- c(lapply(d[covariates], function(x) x^2), list(fitted(fit)^2))
  added <- sapply(squares, function(square) {
    d$square <- square
    unlist(anova(fit, update(fit, . ~ . + square, data = d))[2, c("F", "Pr(>F)")])
  })
  rows <- list(
    "Shapiro-Wilk" = c(normal$statistic, normal$p.value),
    "largest |studentized residual|" = c(abs(furthest$rstudent), min(1, furthest$bonf.p, na.rm = TRUE)),
    "largest Cook's distance" = c(max(cooks.distance(fit), na.rm = TRUE), NA),
    "spread against mean" = c(r, 2 * pt(-abs(r) * sqrt(df / (1 - r^2)), df))
  )
  if (!anyNA(added)) rows$curvature <- c(max(added[1, ]), min(1, ncol(added) * min(added[2, ])))
  cells <- interaction(d[intersect(c("a", "b"), all.vars(formula(fit)))], drop = TRUE)
  rows[["Brown-Forsythe"]] <- unlist(leveneTest(e, cells)[1, 2:3])
  lapply(rows, unname)
}

fits <- list()
for (name in names(sets)) for (text in c("y ~ a + x", "y ~ a * b", "y ~ a + b + x + z", "y ~ 0 + a + x")) {
  for (weighted in c(FALSE, if (name == "root") TRUE)) {
    d <- sets[[name]]
    fit <- if (weighted) lm(as.formula(text), d, weights = w) else lm(as.formula(text), d, y = TRUE)
    fits[[length(fits) + 1]] <- list(
      data = name, formula = text, weights = if (weighted) "w", boxcox = box_cox(fit),
      checks = checks(fit, d, intersect(c("x", "z"), all.vars(formula(fit))))
    )
  }
}

# ---- Permutation tests, over every order of a few rows ----

orders <- function(rows) {
  if (length(rows) == 1) return(matrix(rows))
  do.call(rbind, lapply(seq_along(rows), function(i) cbind(rows[i], orders(rows[-i]))))
}
orders_within <- function(blocks) {
  all <- matrix(seq_along(blocks), 1)
  for (rows in split(seq_along(blocks), blocks)) {
    own <- orders(rows)
    earlier <- nrow(all)
    all <- all[rep(seq_len(earlier), each = nrow(own)), ]
    all[, rows] <- own[rep(seq_len(nrow(own)), earlier), ]
  }
  all
}

# Freedman and Lane to the letter: shuffle the reduced model's residuals, add its fitted values,
# and fit again. The reduced model is the full one less what the term adds in type II.
exact_test <- function(text, d, term, within = NULL, weights = NULL) {
  root <- if (is.null(weights)) 1 else sqrt(d[[weights]])
  X <- model.matrix(as.formula(text), d)
  terms <- strsplit(c("1", attr(terms(as.formula(text)), "term.labels"))[attr(X, "assign") + 1], ":")
  own <- strsplit(term, ":")[[1]]
  given <- !sapply(terms, function(parts) all(own %in% parts))
  larger <- given | sapply(terms, identical, own)
  left <- function(columns, y) qr.resid(qr(root * X[, columns, drop = FALSE]), y)
  df <- qr(X[, larger])$rank - qr(X[, given])$rank
  f <- function(y) {
    sse <- function(columns) colSums(as.matrix(left(columns, y))^2)
    (sse(given) - sse(larger)) / df / (sse(TRUE) / (nrow(X) - qr(X)$rank))
  }
  y <- root * d$y
  residuals <- left(TRUE, y) + left(given, y) - left(larger, y)
  every <- orders_within(if (is.null(within)) rep(1, nrow(d)) else d[[within]])
  shuffled <- f(y - residuals + matrix(residuals[t(every)], nrow(d)))
  list(data = d, formula = text, term = term, within = within, weights = weights, df = df,
       F = f(y), p = mean(shuffled >= f(y) * (1 - 1e-9)))
}

small <- data.frame(a = rep(c("a1", "a2"), c(3, 5)), b = c("b1", "b2", "b2", "b1", "b1", "b1", "b2", "b2"),
                    x = round(runif(8, 1, 9), 1), w = round(runif(8, 0.3, 3), 1))
small$y <- round(rexp(8) + (small$a == "a2") + 0.2 * small$x, 2)
ties <- data.frame(a = rep(c("a1", "a2", "a3"), c(3, 3, 2)), y = c(0, 0, 1, 1, 2, 1, 3, 1))
blocks <- expand.grid(a = c("a1", "a2", "a3"), block = paste0("k", 1:5), stringsAsFactors = FALSE)
blocks$y <- round(rexp(15) + rep(rnorm(5, sd = 3), each = 3) + 0.5 * (blocks$a == "a3"), 2)
blocks <- blocks[sample(15, 14), ]
shuffles <- list(
  exact_test("y ~ a", ties, "a"),
  exact_test("y ~ a + x", small, "a"),
  exact_test("y ~ a + x", small, "x"),
  exact_test("y ~ a + x", small, "a", weights = "w"),
  exact_test("y ~ a * b", small, "a"),
  exact_test("y ~ a * b", small, "a:b"),
  exact_test("y ~ a * b", small, "a", within = "b"),
  exact_test("y ~ block + a", blocks, "a", within = "block")
)

one_to_a_line <- function(items) {
  lines <- sapply(items, toJSON, dataframe = "columns", digits = 12, auto_unbox = TRUE,
                  null = "null", na = "null", rownames = FALSE)
  paste(if (is.null(names(items))) lines else sprintf('"%s":%s', names(items), lines), collapse = ",\n")
}
cat(sprintf('{"sets":{\n%s\n},"fits":[\n%s\n],"shuffles":[\n%s\n]}\n', one_to_a_line(sets),
            one_to_a_line(fits), one_to_a_line(shuffles)), file = "checking.json")
