"""Trees as arrays, their names, and their way to and from the libraries."""
