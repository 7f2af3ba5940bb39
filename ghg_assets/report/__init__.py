"""The reports and exports that people read."""
