"""The default tests of homophily and influence, which allow for structure and controls."""
