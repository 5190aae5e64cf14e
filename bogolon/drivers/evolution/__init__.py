"""A condensate in time, by either method."""
