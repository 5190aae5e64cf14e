"""The family of spherical Gaussians times r^l Y_lm."""
