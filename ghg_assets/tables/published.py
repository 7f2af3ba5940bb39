"""Reporting years as they were published."""

from ghg_assets.tables.model import Table

PUBLISHED: tuple[Table, ...] = ()
