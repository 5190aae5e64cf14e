"""The `bogolon` command: a frame, and one thin module for each command."""
