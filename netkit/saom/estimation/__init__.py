"""The method of moments: simulating statistics, solving for the parameters, and failures."""
