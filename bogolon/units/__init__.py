"""Physical units: reading quantities, and what the dimensionless numbers mean."""
