"""What becomes of a result: tables, documents, files and plots."""
