"""Use that no bill covers, and how good its estimates are."""
