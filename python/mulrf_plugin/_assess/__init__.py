"""What the gene trees say of a finished species tree."""
