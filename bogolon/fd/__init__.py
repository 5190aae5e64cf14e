"""The full-numerical side. It shares only models, problems and results with the variational one."""
