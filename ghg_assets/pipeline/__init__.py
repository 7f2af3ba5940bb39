"""Steps, and the engine that builds them behind their gates. Nothing here knows Dagster."""
