# R's side of mixed.py, which runs this file with a formula and CSV files: the median seconds.
suppressMessages({library(lme4); library(car); library(pbkrtest)})
arguments <- commandArgs(trailingOnly = TRUE)

seconds <- function(path) {
  data <- read.csv(path)
  labels <- setdiff(names(data), "y")
  data[labels] <- lapply(data[labels], factor)
  start <- Sys.time()
  Anova(lmer(as.formula(arguments[1]), data), test = "F")
  as.numeric(Sys.time() - start, units = "secs")
}

invisible(seconds(arguments[2])) # Leave the loading of code out of the timings.
cat(median(sapply(arguments[-1], seconds)))
