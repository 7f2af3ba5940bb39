"""ENERGY STAR Portfolio Manager: its exports and its upload template."""
