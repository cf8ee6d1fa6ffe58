"""Adjacency matrices, and two-mode matrices such as people × clubs."""
