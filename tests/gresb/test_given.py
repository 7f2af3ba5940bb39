"""gresb_assets.csv: its names, units and gates."""

import polars as pl
import pytest
from pytest import approx

from ghg_assets.errors import InputError
from ghg_assets.gresb import consistency
from ghg_assets.gresb.fields import GIVEN
from tests.gresb.portfolios import asset, building, figure, given, office
from tests.support import shared

SPLIT = {"whole_building": False, "asset_size_common": 200, "asset_size_tenant_tenant": 800}


def test_every_published_field_is_read():
    fields = pl.read_csv(shared("samples/gresb/gresb_fields.csv")).filter(
        pl.col("level") != "certification/rating"
    )
    assert {*fields["field"], *fields["name_before_2025"].drop_nulls()} <= {
        column.name for column in GIVEN.columns
    }


def test_old_names_and_square_feet(rebuild):
    old = office(
        size=None, asset_size=1000, asset_ownership=35, country="Canada", asset_name="Old", asset_gav=12
    )
    results = rebuild(given(old, settings='[gresb]\narea_unit = "ft2"'), "gresb_given_assets")
    assert results.rows("select name, size_m2, ownership_share, gav_millions from gresb_given_assets") == [
        approx(("Old", 92.90304, 0.35, 12))
    ]
    assert results.value("select country from gresb_given_assets") == "CA"
    assert results.rows("select amount, covered_m2 from gresb_given_figures") == [approx((200_000, 92.90304))]


@pytest.mark.parametrize(
    ("row", "rule"),
    [
        (office(covered=1001), r"en_cov_we \(1,001\) is above the maximum en_tot_we"),
        (office(en_tot_we=1100), r"en_tot_we \(1,100\) is above its space, size"),
        (asset("A", 2023, figure("wat_abs_lc_bc", 5, 100, 201), SPLIT), "above its space, asset_size_common"),
        (office(en_tot_we=None), "en_cov_we is given without en_tot_we"),
        (office(covered=None), "en_abs_we is given, but its covered area"),
        (office(kwh=None), "its amount en_abs_we is blank"),
        (office(was_abs_haz=3), "its covered area was_pcov is blank"),
        (office(was_pcov=50), "its amount was_abs_nhaz is blank"),
        (asset(**SPLIT | {"asset_size_common": 100}), r"add up to 900, not to the size \(1,000\)"),
        (asset(**SPLIT, asset_size_tenant=700), "not to asset_size_tenant"),
        (asset(**SPLIT, asset_size_shared=1200), "asset_size_shared"),
        (office(**SPLIT, **figure("en_abs_tc_te", 5, 800, 800)), "both for the whole building"),
        (asset("A", 2023, figure("en_abs_tc_te", 5), whole_building=True), "whole_building is true"),
        (office(asset_size=900), "old name asset_size"),
        (office(size=None), "size is blank"),
        (office(ownership=101), "ownership"),
        (office(kwh=-1), "en_abs_we"),
        (office(size=0), "size is zero"),
        (office(country=None), "country is blank, and properties.csv does not give it"),
        (office(en_data_to="2022-12-31"), "is before en_data_from"),
        (office("good"), "is already in gresb_assets.csv, row 2"),
    ],
)
def test_a_bad_row_gets_its_file_row_and_rule(rebuild, row, rule):
    with pytest.raises(InputError, match=f"gresb_assets.csv, row 3: .*{rule}"):
        rebuild(given(office("good"), row), "gresb_given_assets")


def test_a_registered_asset_need_not_repeat_its_facts(rebuild):
    rows = [{"partners_id": "A", "year": 2022}, {"partners_id": "A", "year": 2023, "size": 900}]
    results = rebuild(given(*rows, properties=[building()]), "gresb_given_assets")
    assert results.rows(
        "select country, property_type_code, size_m2 from gresb_given_assets order by year"
    ) == [
        ("CA", "OCHI", 1000),
        ("CA", "OCHI", 900),
    ]


def test_doubtful_rows_are_noted(rebuild):
    results = rebuild(
        given(office(ownership=0.5, entity_id="Manager"), office("B", property_type_code="zzz")),
        "gresb_given_assets",
    )
    notes = " ".join(results.frame("select message from notes")["message"])
    assert "was_pcov of 1% or less" in notes
    assert "an entity of its own" in notes
    assert "no property type ZZZ" in notes


def test_the_gates_on_derived_data_can_fail():
    figures = pl.DataFrame(
        [(1, 5, 5, 5), (1, 6, 5, 9), (1, 5, 6, 5), (1, 0, 5, 5), (None, 5, 5, 5)],
        ["amount", "covered_m2", "maximum_m2", "space_m2"],
        orient="row",
    ).with_columns(space=pl.lit("common_area"))
    assert consistency.inconsistent_figures(figures).equals(figures.tail(4))
    assets = pl.DataFrame(
        [(100, 20, 30, 50, 100), (100, 20, 30, 40, 0), (100, 20, 30, 50, 120)],
        ["size_m2", "common_m2", "tenant_landlord_m2", "tenant_tenant_m2", "shared_m2"],
        orient="row",
    ).with_columns(whole_building=False)
    assert consistency.inconsistent_assets(assets).equals(assets.tail(2))
