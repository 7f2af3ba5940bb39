"""From feed rows to one history per account, and its audit."""
