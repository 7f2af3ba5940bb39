"""The demo's GRESB inputs. The points, answers and peers are fictional, not GRESB's."""

from datetime import date
from pathlib import Path

import numpy as np
import polars as pl

from ghg_assets.demo.world import World, write_csv
from ghg_assets.tables.shared import MANAGER

POLICY, PRACTICE = "management_policy", "implementation_measurement"
INDICATORS = pl.DataFrame(
    [
        ("policies", "Policy", POLICY, "choice", None, 10.0, True),
        ("responsibility", "Management", POLICY, "choice", None, 8.0, False),
        ("strategy", "Management", POLICY, "text", None, 6.0, False),
        ("disclosure", "Policy", POLICY, "choice", None, 8.0, True),
        ("certifications", "Buildings", PRACTICE, "coverage_table", None, 12.0, False),
        ("efficiency_measures", "Buildings", PRACTICE, "benchmarked", None, 8.0, False),
        ("energy_coverage", "Performance", PRACTICE, "data_coverage", "energy", 16.0, False),
        ("ghg_coverage", "Performance", PRACTICE, "data_coverage", "ghg", 8.0, False),
        ("water_coverage", "Performance", PRACTICE, "data_coverage", "water", 8.0, False),
        ("waste_coverage", "Performance", PRACTICE, "data_coverage", "waste", 6.0, False),
        ("energy_change", "Performance", PRACTICE, "like_for_like", "energy", 6.0, False),
        ("water_change", "Performance", PRACTICE, "like_for_like", "water", 4.0, False),
    ],
    ["indicator", "aspect", "dimension", "kind", "topic", "max_points", "needs_evidence"],
    orient="row",
)
OPTIONS = pl.DataFrame(
    [
        *(("policies", option, 3.0) for option in ("energy", "water", "waste", "resilience", "other")),
        *(("responsibility", option, 4.0) for option in ("board", "executive", "asset_managers")),
        *(("disclosure", option, 5.0) for option in ("annual_report", "investor_report")),
        ("certifications", "design", 6.0),
        ("certifications", "operation", 12.0),
    ],
    ["indicator", "option", "points"],
    orient="row",
)
PEER_COUNT = 240
PEER_TYPES = (
    "Diversified",
    "Diversified",
    "Office",
    "Retail/Office",
    "Residential/Office",
    "Industrial/Office",
)
PEER_GEOGRAPHIES = ("CA", "CA", "US", "North America", "Europe")


def write(folder: Path, world: World) -> None:
    write_csv(_spaces(world), folder / "gresb_spaces.csv")
    write_csv(_works(world), folder / "gresb_works.csv")
    write_csv(_given_assets(world), folder / "gresb_assets.csv")
    write_csv(_explanations(world), folder / "gresb_explanations.csv")
    points = INDICATORS.join(OPTIONS, on="indicator", how="left", maintain_order="left_right")
    write_csv(points, folder / "gresb_points.csv")
    write_csv(_answers(world, points), folder / "gresb_answers.csv")
    write_csv(_peers(world), folder / "gresb_peers.csv")
    write_csv(_benchmarks(world), folder / "gresb_benchmarks.csv")


def _spaces(world: World) -> pl.DataFrame:
    """Where tenants buy energy, the rest of the building is common area."""
    let = (
        world.accounts.filter(pl.col("paid_by") != "landlord", pl.col("utility") == "electricity")
        .group_by("property_id")
        .agg(let_ft2=pl.col("area_ft2").sum())
    )
    return (
        world.properties.join(let, on="property_id", maintain_order="left")
        .filter(pl.col("let_ft2") > 0, pl.col("let_ft2") < pl.col("area_ft2"))
        .select("property_id", common_ft2=pl.col("area_ft2") - pl.col("let_ft2"), tenant_tenant_ft2="let_ft2")
    )


def _works(world: World) -> pl.DataFrame:
    year = world.reporting_year - 1
    return (
        world.properties.filter(story="plain")
        .gather_every(20)
        .select(
            "property_id",
            kind=pl.lit("major_renovation"),
            start_date=date(year, 3, 1),
            end_date=date(year, 8, 31),
        )
    )


def _given_assets(world: World) -> pl.DataFrame:
    """Two buildings abroad whose operators report annual figures. Each has an outlier in the last year."""
    last = world.reporting_year
    assets = pl.DataFrame(
        [
            ("EU-1", "Fictional Canal House", "NL", "OCMI", 9_400, 52.0, 1_310_000, 0.29, 3_900, last - 1),
            ("EU-1", "Fictional Canal House", "NL", "OCMI", 9_400, 54.0, 1_265_000, 0.27, 8_450, last),
            ("EU-2", "Fictional Cold Store", "DE", "IRFW", 21_000, 31.0, 7_900_000, 0.37, 5_200, last - 1),
            ("EU-2", "Fictional Cold Store", "DE", "IRFW", 21_000, 30.5, 8_750_000, 0.35, 5_350, last),
        ],
        [
            *("partners_id", "name", "country", "property_type_code", "size", "gav"),
            *("en_abs_we", "kg_per_kwh", "wat_abs_w", "year"),
        ],
        orient="row",
    )
    areas = ("en_cov_we", "en_tot_we", "ghg_cov_s2_lb_w", "ghg_tot_s2_lb_w", "wat_cov_w", "wat_tot_w")
    return assets.with_columns(
        *(pl.col("size").alias(name) for name in areas),
        *(pl.date("year", 1, 1).alias(f"{topic}_data_from") for topic in ("en", "wat")),
        *(pl.date("year", 12, 31).alias(f"{topic}_data_to") for topic in ("en", "wat")),
        ghg_abs_s2_lb_w=(pl.col("en_abs_we") * pl.col("kg_per_kwh") / 1000).round(1),
        entity_id=pl.lit(world.clients[-1]),
        ownership=40,
    ).drop("kg_per_kwh")


def _explanations(world: World) -> pl.DataFrame:
    row = (
        "EU-2",
        world.reporting_year,
        "energy",
        "intensity",
        "The whole floor is kept below freezing.",
        True,
    )
    return pl.DataFrame(
        [row], ["partners_id", "year", "topic", "measure", "explanation", "accepted"], orient="row"
    )


def _answers(world: World, points: pl.DataFrame) -> pl.DataFrame:
    rng = world.rng("gresb answers")
    entities = pl.DataFrame({"entity_id": [MANAGER, *sorted(world.holdings["entity_id"].unique())]})
    rows = entities.join(
        pl.DataFrame({"year": world.years[-2:]}), how="cross", maintain_order="left_right"
    ).join(points.filter(pl.col("topic").is_null()), how="cross", maintain_order="left_right")

    def verdicts(*chances: float) -> pl.Series:
        return pl.Series(
            rng.choice(["accepted", "partially_accepted", "not_accepted"], rows.height, p=chances)
        )

    is_judged = pl.col("kind").is_in(["text", "coverage_table"]) | (pl.col("option") == "other")
    return rows.select(
        "entity_id",
        "year",
        "indicator",
        "option",
        selected=pl.Series(rng.random(rows.height) < 0.8),
        coverage=pl.when(pl.col("kind").is_in(["coverage_table", "benchmarked"])).then(
            pl.Series(rng.uniform(0.2, 0.9, rows.height).round(2))
        ),
        validation=pl.when(is_judged).then(verdicts(0.6, 0.3, 0.1)),
        evidence=pl.when("needs_evidence").then(verdicts(0.7, 0.25, 0.05)),
    ).with_columns(pl.col("evidence").first().over("entity_id", "year", "indicator"))


def _peer_ids(count: int) -> list[str]:
    return [f"fictional-peer-{number:03d}" for number in range(1, count + 1)]


def _peers(world: World) -> pl.DataFrame:
    rng = world.rng("gresb peers")
    standing = rng.normal(64, 14, PEER_COUNT)
    peers = pl.DataFrame(
        {
            "peer_id": _peer_ids(PEER_COUNT),
            "property_type": rng.choice(PEER_TYPES, PEER_COUNT),
            "geography": rng.choice(PEER_GEOGRAPHIES, PEER_COUNT),
            "legal_structure": rng.choice(["private", "listed"], PEER_COUNT, p=[0.8, 0.2]),
        }
    )
    return pl.concat(
        peers.with_columns(year=year, score=np.clip(standing + rng.normal(0, 5, PEER_COUNT), 5, 99).round(1))
        for year in world.years[-2:]
    )


def _benchmarks(world: World) -> pl.DataFrame:
    """Enough peers for a regional benchmark of energy and a global one of water, and too few for waste."""
    rng = world.rng("gresb benchmarks")
    pools = [("energy", "North America", 16), ("water", "Europe", 14), ("waste", "North America", 6)]
    rows = pl.concat(
        pl.DataFrame({"peer_id": _peer_ids(count), "topic": topic, "geography": geography})
        for topic, geography, count in pools
    ).join(
        world.properties.select(property_type=pl.col("gresb_type").drop_nulls().unique().sort()),
        how="cross",
        maintain_order="left_right",
    )
    return rows.with_columns(
        year=world.reporting_year,
        control=pl.lit("landlord"),
        coverage=rng.beta(6, 1.5, rows.height).round(3),
        change=rng.normal(-0.01, 0.04, rows.height).round(3),
    )
