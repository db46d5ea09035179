"""The user's table of samples."""
