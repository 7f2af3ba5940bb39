"""Plain words for the warehouse's codes and column names."""

from functools import cache

from ghg_assets.shipped import reference

# Any other code reads well enough with spaces for its underscores.
CODES = {
    "ghg": "GHG",
    "scope_1_2": "Scopes 1 and 2",
    "tenant_loads": "Data centres",
    "factors": "Emission factors",
    "stale_account": "No recent bill",
    "estimate_run": "Run of estimated readings",
    "zero_run": "Run of zero readings",
    "odd_period": "Unusual billing period",
    "odd_cost": "Unusual cost",
    "unit_slip": "Possibly the wrong unit",
    "submeter_above_parent": "Submeter above its main meter",
    "outside_existence": "Billed while closed",
    "gap": "Missing bill",
    "export": "Electricity exported",
    "re_entered": "Re-entered",
    "observation": "Under observation",
    "like_for_like": "Like-for-like",
    "all_but_time": "All but time coverage",
    "ton_hour": "ton-hour",
    "m3": "m³",
    "kWh": "kWh",
    "kg": "kg",
    "lb": "lb",
    "cad": "CAD",
    "yes_no": "Yes (1) or no (0)",
}

# The longest spelling comes first, because the first that a name holds is taken.
_UNITS = {
    "tco2e_per_1000_ft2": ("emissions intensity", "tCO₂e/1,000 ft²"),
    "tco2e_per_cad_million": ("intensity", "tCO₂e/million CAD"),
    "kgco2e_per_unit": ("factor", "kgCO₂e/unit"),
    "ekwh_per_ft2": ("energy intensity", "ekWh/ft²"),
    "kgco2e_m2": ("emissions intensity", "kgCO₂e/m²"),
    "kwh_m2": ("energy intensity", "kWh/m²"),
    "energy_ekwh": ("energy", "ekWh"),
    "ekwh": ("energy", "ekWh"),
    "tco2e": ("emissions", "tCO₂e"),
    "ft2": ("", "ft²"),
    "m2": ("", "m²"),
    "cad": ("", "CAD"),
}
_WORDS = {
    "id": "ID",
    "gav": "GAV",
    "scope1": "scope 1",
    "scope2": "scope 2",
    "scope3": "scope 3",
    "location": "location-based",
    "market": "market-based",
    "partners": "asset",
}


def label(code: str | None) -> str:
    """For the product's own codes only, never for users' text."""
    return "" if code is None else CODES.get(code) or upper_first(code.replace("_", " "))


def upper_first(text: str) -> str:
    return text[:1].upper() + text[1:]


def column_title(name: str) -> str:
    """`scope2_market_tco2e` reads `Scope 2 market-based emissions (tCO₂e)`."""
    padded, unit = f"_{name}_", ""
    for spelling, (noun, symbol) in _UNITS.items():
        if f"_{spelling}_" in padded:
            padded, unit = padded.replace(f"_{spelling}_", f"_{noun}_"), f" ({symbol})"
            break
    return upper_first(" ".join(_WORDS.get(word, word) for word in padded.split("_") if word)) + unit


def property_type(code: str) -> str:
    """GRESB's sub-type, by name."""
    return _property_types().get(code, code)


def fund_rule(rule: str) -> str:
    return upper_first(_fund_rules().get(rule, rule))


@cache
def _property_types() -> dict[str, str]:
    rows = reference("gresb/property_types").select("property_type_code", "sector", "sub_type").iter_rows()
    return {code: sector if kind in (None, sector) else f"{sector}: {kind}" for code, sector, kind in rows}


@cache
def _fund_rules() -> dict[str, str]:
    return dict(reference("fund_rules").select("rule", "label").iter_rows())
