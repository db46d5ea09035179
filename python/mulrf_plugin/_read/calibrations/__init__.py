"""Calibrations as people keep them. Each line, column and mark is either used, or named to the user."""
