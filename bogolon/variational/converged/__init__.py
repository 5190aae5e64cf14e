"""Frozen Gaussians, as many as the tolerance takes."""
