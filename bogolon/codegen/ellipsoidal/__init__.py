"""Gaussians without spherical symmetry: ellipsoidal, general, and polynomials times them."""
