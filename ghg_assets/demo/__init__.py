"""A seeded, fictional portfolio."""
