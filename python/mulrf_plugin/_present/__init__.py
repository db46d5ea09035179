"""From a result to what the user keeps: tables, a figure, files."""
