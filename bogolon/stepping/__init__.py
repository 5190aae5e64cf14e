"""The one loop that steps a system through time, whether compiled or written in Python."""
