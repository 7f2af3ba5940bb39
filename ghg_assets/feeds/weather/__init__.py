"""Hourly temperatures, in our own columns or as their publishers ship them."""
