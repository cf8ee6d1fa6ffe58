"""The statistics that relate position to an attribute: MGC, distance correlation and others."""
