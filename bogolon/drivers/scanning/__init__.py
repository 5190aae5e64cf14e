"""Spectra along a branch, by continuation."""
