"""From consumption to scoped emissions."""
