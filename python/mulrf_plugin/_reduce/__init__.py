"""From checked trees to what the search counts."""
