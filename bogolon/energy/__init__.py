"""The parts of the energy that a user states: a potential, and a local energy density."""
