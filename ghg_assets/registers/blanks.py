"""A register's row need only add to what a feed says of the same property or account."""

from collections.abc import Sequence

import polars as pl


def with_blanks_from(listed: pl.DataFrame, fed: pl.DataFrame, key: str, names: Sequence[str]) -> pl.DataFrame:
    """`listed`, with the blanks in the named columns filled from `fed`, which has one row per key."""
    both = listed.join(fed.select(key, *names), on=key, how="left", suffix="_fed", maintain_order="left")
    return both.with_columns(pl.coalesce(name, f"{name}_fed") for name in names).select(listed.columns)
