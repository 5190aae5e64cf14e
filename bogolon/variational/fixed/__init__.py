"""What spherical and ellipsoidal Gaussians share where their number is given."""
