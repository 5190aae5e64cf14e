"""Spherical Gaussians times harmonics, in time."""
