"""Spherical models, by finite differences on a radial grid."""
