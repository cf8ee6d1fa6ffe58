"""A formula and its constraints bound to a network, as the arrays that estimation needs."""
