"""The simulator of actor-oriented models (Snijders 2001), whose people take turns to change."""
