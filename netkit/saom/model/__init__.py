"""A formula bound to a panel: its variables, effects, periods and parameters."""
