"""The Gross-Pitaevskii equation in time, on a radial grid times the harmonics Y_l0."""
