"""What a run is given besides gene trees: weights, single trees, constraints and an outgroup."""
