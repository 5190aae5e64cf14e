"""The Thomas-Fermi limit of a sphere: repulsion so strong that the kinetic energy drops out."""
