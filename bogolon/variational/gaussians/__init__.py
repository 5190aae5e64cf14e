"""The paper's method: N spherical Gaussians with free widths."""
