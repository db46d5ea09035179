"""Trees out of files, folders, archives, text and library objects."""
