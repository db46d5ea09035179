"""Finding the species tree and the bootstrap replicates' trees."""
