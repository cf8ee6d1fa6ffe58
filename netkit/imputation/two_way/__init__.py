"""The default imputer, whose models of ties and of attributes look both ways in time."""
