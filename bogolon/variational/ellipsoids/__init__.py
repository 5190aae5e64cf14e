"""N Gaussians with a width along each axis: their fixed points, and the modes about them."""
