"""Searches over the number of particles of a physical model."""
