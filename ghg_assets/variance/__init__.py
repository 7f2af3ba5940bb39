"""Why one year differs from another."""
