"""From what the user has (files, text, objects, maps) to checked trees in the core."""
