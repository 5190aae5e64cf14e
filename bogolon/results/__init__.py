"""What the solvers return: data alone."""
