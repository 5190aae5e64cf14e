"""Ellipsoidal and general Gaussians, in time."""
