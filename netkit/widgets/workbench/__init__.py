"""The panels of `explore(data)`, from choosing files to saving a report."""
