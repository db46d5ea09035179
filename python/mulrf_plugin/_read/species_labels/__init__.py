"""Which species each leaf belongs to, and advice where that looks wrong."""
