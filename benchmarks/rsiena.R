# Fit one model with RSiena, from the files that rsiena.py wrote to the working folder.
suppressMessages(library(RSiena))
arguments <- commandArgs(trailingOnly = TRUE)
seed <- as.integer(arguments[1])
limit <- as.integer(arguments[2])
most_runs <- as.integer(arguments[3])
matrix_in <- function(name) unname(as.matrix(read.csv(paste0(name, ".csv"), header = FALSE)))

waves <- lapply(sub("[.]csv$", "", sort(Sys.glob("wave_*.csv"))), matrix_in)
variables <- list(ties = sienaDependent(simplify2array(waves), allowOnly = FALSE))
listed <- read.csv("variables.csv")
for (row in seq_len(nrow(listed))) {
  values <- matrix_in(paste0("variable_", listed$name[row]))
  variables[[listed$name[row]]] <- switch(listed$kind[row],
    behaviour = sienaDependent(values, type = "behavior", allowOnly = FALSE),
    constant = coCovar(as.numeric(values[, 1])),
    changing = varCovar(values),
    pairs = coDyadCovar(values)
  )
}
data <- do.call(sienaDataCreate, variables)

effects <- getEffects(data)
effects$include[effects$shortName == "recip"] <- FALSE
wanted <- read.csv("effects.csv", colClasses = "character")
for (row in seq_len(nrow(wanted))) {
  place <- which(
    effects$name == wanted$variable[row] & effects$shortName == wanted$effect[row] &
      effects$interaction1 == wanted$covariate[row] & effects$type == "eval"
  )
  stopifnot(length(place) > 0)
  effects$include[place[1]] <- TRUE
}

# Users run the estimation again from its last result, until it has converged.
fit <- NULL
n_simulations <- 0
seconds <- system.time(for (run in seq_len(most_runs)) {
  algorithm <- sienaAlgorithmCreate(
    projname = NULL, cond = FALSE, seed = seed + run, MaxDegree = if (limit > 0) c(ties = limit)
  )
  fit <- siena07(
    algorithm, data = data, effects = effects, prevAns = fit, batch = TRUE, silent = TRUE
  )
  n_simulations <- n_simulations + fit$n
  converged <- fit$tconv.max[1] < 0.25 && max(abs(fit$tconv)) < 0.1
  if (converged) break
})[["user.self"]]

write.csv(data.frame(
  variable = fit$effects$name, effect = fit$effects$shortName,
  covariate = fit$effects$interaction1, period = fit$effects$period, target = fit$targets,
  estimate = fit$theta, se = sqrt(diag(fit$covtheta)), seconds, runs = run, n_simulations,
  converged
), "fit.csv", row.names = FALSE)
