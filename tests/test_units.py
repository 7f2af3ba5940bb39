import pytest

from ghg_assets.units import ekwh_per_unit, to_warehouse

FT3 = 0.3048**3
GALLON = 231 * 0.0254**3


@pytest.mark.parametrize(
    ("utility", "unit", "expected"),
    [
        ("electricity", "MWh", 1000),
        ("electricity", "kWh (thousand Watt-hours)", 1),
        ("electricity", "MWh (million Watt-hours)", 1000),
        ("electricity", "GJ", 1e9 / 3.6e6),
        ("electricity", "mBtu (million Btu)", 1055.05585262e6 / 3.6e6),
        ("natural_gas", "CCF", 100 * FT3),
        ("natural_gas", "MCF", 1e3 * FT3),
        ("natural_gas", "MCF (million cubic feet)", 1e6 * FT3),
        ("natural_gas", "Therms", 100_000 / 1026 * FT3),
        ("natural_gas", "m³", 1),
        ("natural_gas", "mètres cubes", 1),
        ("steam", "Mlb", 1e3),
        ("steam", "MLbs (million pounds)", 1e6),
        ("steam", "MMBTU", 1e6 / 1194),
        ("chilled_water", "MMBTU", 1e6 / 12_000),
        ("chilled_water", "ton hours", 1),
        ("fuel_oil", "Gallons (US)", GALLON * 1e3),
        ("fuel_oil", "kBtu", GALLON * 1e3 / 138),
        ("propane", "cf (cubic feet)", 2.516 / 91 * GALLON * 1e3),
        ("propane", "Lilters", 1),
        ("water", "kGal (thousand gallons) (UK)", 4.54609),
        ("water", "Mgal (Million gallons) (US)", 1e6 * GALLON),
        ("water", "Kcm (thousand cubic meters)", 1000),
        ("waste_landfill", "Tonnes (metric)", 1000),
        ("waste_landfill", "tons", 2000 * 0.45359237),
    ],
)
def test_converts(utility, unit, expected):
    assert to_warehouse(utility, unit) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("utility", "unit"),
    [
        ("electricity", "kW"),
        ("electricity", "kWh (x100)"),
        ("electricity", "kWh/day"),
        ("electricity", "m3"),
        ("electricity", ""),
        ("electricity", "()"),
        ("natural_gas", "L"),
        ("chilled_water", "tons"),
        ("propane", "m3"),
        ("water", "Mgal"),
        ("water", "kWh"),
    ],
)
def test_refuses_what_is_unknown_or_in_doubt(utility, unit):
    assert to_warehouse(utility, unit) is None


def test_only_energy_has_ekwh():
    assert ekwh_per_unit("natural_gas") == pytest.approx(1026 / FT3 / 3412.141633)
    assert ekwh_per_unit("water") == ekwh_per_unit("waste_landfill") == 0
