"""Published years, their restatements, and the trail behind a figure."""
