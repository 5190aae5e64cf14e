"""Cylindrical and triaxial traps, by Galerkin's method in oscillator functions."""
