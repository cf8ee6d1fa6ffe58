"""Drawing networks from a model: change statistics, the compiled samplers and their chains."""
