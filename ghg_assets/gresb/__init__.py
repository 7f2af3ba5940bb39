"""GRESB's asset data, aggregation and indicative scores."""
