"""Give each property its weather station."""

import numpy as np
import polars as pl

from ghg_assets.weather.degree_hours import Climate, Floats
from ghg_assets.weather.rules import rule

# The mean radius of the WGS 84 ellipsoid.
EARTH_RADIUS_KM = 6371.0088
PAIRS_PER_BATCH = 1_000_000


def assign_stations(
    properties: pl.DataFrame, positions: pl.DataFrame, climate: Climate, max_distance_km: float
) -> pl.DataFrame:
    """Rows of `property_stations`, for properties with the start_date and end_date that need weather."""
    if climate.stations.is_empty() or properties.is_empty():
        return properties.select(
            "property_id", station_id=None, choice=pl.lit("no_weather"), distance_km=None, coverage=None
        )
    stations = climate.stations.to_frame().join(positions, "station_id", "left", maintain_order="left")
    # Without a distance to go by, one station can stand only for one region.
    is_only = stations.height == 1 and properties["region"].n_unique() == 1
    batches = properties.iter_slices(max(PAIRS_PER_BATCH // stations.height, 1))
    return pl.concat(_assign(batch, stations, climate, max_distance_km, is_only) for batch in batches)


def _assign(
    properties: pl.DataFrame, stations: pl.DataFrame, climate: Climate, max_distance_km: float, is_only: bool
) -> pl.DataFrame:
    distance = distances_km(properties, stations)
    start, end = (properties[name].to_physical().to_numpy()[:, None] for name in ("start_date", "end_date"))
    every = np.arange(stations.height)
    coverage = (climate.row(every, end) - climate.row(every, start)) / (end - start)
    in_reach = distance <= max_distance_km
    enough = coverage >= rule("least_station_coverage") * (coverage * in_reach).max(axis=1, keepdims=True)
    nearest = np.where(in_reach & enough, distance, np.inf).argmin(axis=1)

    named = properties["station_id"].cast(pl.Enum(climate.stations), strict=False).to_physical()
    unplaced = np.isnan(distance).all(axis=1)
    choice = np.select(
        [named.is_not_null().to_numpy(), in_reach.any(axis=1), unplaced & is_only, unplaced],
        ["named", "nearest", "only_station", "no_position"],
        "too_far",
    )
    station = named.fill_null(pl.Series(nearest)).to_numpy()
    chosen = (np.arange(properties.height), station)
    found = pl.DataFrame(
        {
            "station_id": climate.stations.gather(station),
            "distance_km": pl.Series(distance[chosen], nan_to_null=True).round(3),
            "coverage": coverage[chosen],
        }
    )
    has_station = pl.Series(np.isin(choice, ("named", "nearest", "only_station")))
    return found.select(pl.when(has_station).then(pl.all())).with_columns(
        properties["property_id"], choice=pl.Series(choice)
    )


def distances_km(properties: pl.DataFrame, stations: pl.DataFrame) -> Floats:
    """Great-circle distances by property and station; NaN where either has no position."""
    distances: Floats = EARTH_RADIUS_KM * np.arccos((_points(properties) @ _points(stations).T).clip(-1, 1))
    return distances


def _points(places: pl.DataFrame) -> Floats:
    north, east = np.radians(places.select("latitude", "longitude").to_numpy()).T
    return np.stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)], axis=1)
