"""spectrum, critical, scan and evolve, whichever method serves them."""
