"""report.html."""

from html import escape

from ghg_assets.pipeline.context import Context
from ghg_assets.pipeline.step import Built, Step
from ghg_assets.tables.inventory import INVENTORY


def _build(ctx: Context) -> Built:
    rows = ctx.read(INVENTORY, "entity_id", "reporting_year", "year", "location_tco2e").sort(
        "reporting_year", "year"
    )
    lines = "".join(
        f"<li>{year}: {t:,.0f} tCO2e</li>" for entity, _, year, t in rows.rows() if entity == "manager"
    )
    page = f"<!doctype html><meta charset=utf-8><h1>{escape(ctx.settings.name)}</h1><ul>{lines}</ul>"
    ctx.output("report.html").write_text(page, encoding="utf-8")
    return []


STEP = Step("report_html", "report", (), _build, reads=(INVENTORY,), description="report.html")
