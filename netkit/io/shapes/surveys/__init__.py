"""Tables with a row for each respondent: nomination sheets and rosters."""
