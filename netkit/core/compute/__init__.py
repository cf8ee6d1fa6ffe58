"""How work is run: numba kernels, parallel maps, clusters, progress bars and memory checks."""
