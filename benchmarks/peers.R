# Prints the seconds for one survreg fit, and for one simulated test inside a DEoptim search, on the linear study.
# With any argument it prints only the first.
suppressMessages({
  library(survival)
  library(DEoptim)
})
set.seed(1)

simulate_test <- function(stresses, units) {
  stress <- rep(stresses, units)
  life <- exp(12.54 - 19.48 * stress + 0.505051 * log(rexp(length(stress))))
  data.frame(stress = stress, time = pmin(life, 8760), failed = life <= 8760)
}
refit <- function(test) survreg(Surv(time, failed) ~ stress, data = test, dist = "weibull")
median_life <- function(coefficients, sigma) exp(sum(coefficients * c(1, 0.05)) + sigma * log(log(2)))

tests <- replicate(500, simulate_test(c(0.19, 0.89), c(85, 15)), simplify = FALSE)
fit_seconds <- median(replicate(3, system.time(for (test in tests) refit(test))[["elapsed"]])) / length(tests)
if (length(commandArgs(TRUE))) {
  cat(fit_seconds, "\n")
  quit()
}

simulated <- 0
rmse <- function(genes) {
  low <- round(genes[3])
  errors <- replicate(20, {
    simulated <<- simulated + 1
    fit <- refit(simulate_test(genes[1:2], c(low, 100 - low)))
    median_life(coef(fit), fit$scale) - median_life(c(12.54, -19.48), 0.505051)
  })
  sqrt(mean(errors^2))
}
control <- DEoptim.control(NP = 30, itermax = 1, trace = FALSE)
search_seconds <- system.time(DEoptim(rmse, c(0.18, 0.6, 50), c(0.4, 0.9, 95), control))[["elapsed"]]
cat(fit_seconds, search_seconds / simulated, "\n")
