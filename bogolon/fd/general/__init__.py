"""The general solver: any terms, on any axes, in one to three dimensions."""
