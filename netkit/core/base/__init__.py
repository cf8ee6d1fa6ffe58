"""What every other module may use: errors, notes, wording helpers and the version number."""
