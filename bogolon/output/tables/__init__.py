"""What results show in a terminal or a notebook."""
