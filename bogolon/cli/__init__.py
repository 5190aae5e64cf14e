"""The `bogolon` command: a frame, and one thin module for each command."""

from bogolon.cli.frame import main as main
