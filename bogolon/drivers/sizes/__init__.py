"""Searches for the number of particles, or another parameter, at which a condition holds."""
