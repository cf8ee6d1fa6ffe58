"""Statistics that several methods share: seeds, p-values, strata and logistic regression."""
