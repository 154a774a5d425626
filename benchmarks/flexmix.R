# Two regressions with shared slopes and variance, started from the signs of the residuals.
# Prints the seconds taken and each row's component.
suppressMessages(library(flexmix))
table <- read.csv(commandArgs(trailingOnly = TRUE)[1])
slopes <- reformulate(setdiff(names(table), "y"))
seconds <- system.time({
  start <- 1 + (residuals(lm(y ~ ., table)) > 0)
  fit <- flexmix(y ~ 1, data = table, cluster = start,
                 model = FLXMRglmfix(fixed = slopes, varFix = TRUE))
})[["elapsed"]]
cat(seconds, clusters(fit), sep = "\n")
