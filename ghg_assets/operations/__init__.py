"""Whole runs, apart from who starts them: what is stale, catching up, releasing and publishing."""
