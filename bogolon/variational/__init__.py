"""The time-dependent variational principle, on the compiled Gaussian integrals."""
