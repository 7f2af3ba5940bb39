"""`ghg-assets backtest`"""

from pathlib import Path
from typing import Any

import click

from ghg_assets.commands._options import YEAR, folder_argument, out_option
from ghg_assets.errors import UserError

TRIALS_FILE = "backtest.csv"
HEADINGS = ("", "trials", "mean error", "median error", "error in total", "vs copying")


@click.command("backtest")
@folder_argument
@click.option(
    "--year", type=YEAR, metavar="Y", help="The year to hide bills of.  [default: the reporting year]"
)
@click.option(
    "--months", type=click.IntRange(1, 12), default=2, show_default=True, help="Months hidden at a time."
)
@out_option
def command(folder: Path, year: int | None, months: int, out: Path | None) -> None:
    """Measure the estimates' error, by hiding known bills."""
    from ghg_assets.estimates.backtest import backtest, errors, write_trials
    from ghg_assets.operations.scratch import scratch_warehouse
    from ghg_assets.portfolio import results_folder
    from ghg_assets.shipped import sql_text
    from ghg_assets.tables.weather import PROPERTY_STATIONS
    from ghg_assets.weather.degree_hours import Climate

    with scratch_warehouse(folder, PROPERTY_STATIONS) as engine:
        year = year or engine.store.query("select reporting_year from calendar").item()
        bills = engine.store.query(sql_text("estimates/backtest"))
        climate = Climate.of(engine.store.query("from degree_hours"))
    trials = backtest(bills, climate, year, months, engine.portfolio.settings.weather.significance)
    if trials.is_empty():
        raise UserError(
            f"No bill of {year} can be hidden: a backtest needs an account with a metered bill in that year, "
            "and other bills to estimate it from. Add bills to bills/, or choose another --year."
        )
    accounts = trials["account_id"].n_unique()
    click.echo(
        f"Hid the {year} bills of {accounts:,} account(s), {months} month(s) at a time, and estimated them.\n"
    )
    click.echo(_report(errors(trials).to_dicts()))
    path = results_folder(folder, out) / TRIALS_FILE
    path.parent.mkdir(parents=True, exist_ok=True)
    write_trials(trials, path)
    click.echo(f"Every trial is in {path}")


def _report(groups: list[dict[str, Any]]) -> str:
    rows = [HEADINGS, *map(_cells, groups)]
    lines = [
        f"{name:<18}"
        + "".join(f"{cell:>{len(head) + 3}}" for cell, head in zip(cells, HEADINGS[1:], strict=True))
        for name, *cells in rows
    ]
    lines += [
        "",
        "Errors are shares of the hidden use. The last column is the mean error against that of copying",
        "the same days of the year before, on the trials that have both.",
    ]
    ours, copied = groups[0]["compared_mean_error"], groups[0]["copy_mean_error"]
    if copied:
        verdict = f"{abs(ours / copied - 1):.0%} {'higher' if ours > copied else 'lower'}"
        lines.append(
            f"On the {groups[0]['compared']:,} trials that have a year before, the mean error is {ours:.1%} "
            f"against {copied:.1%} for copying: {verdict}."
        )
    return "\n".join(lines)


def _cells(group: dict[str, Any]) -> tuple[str, ...]:
    shares = (group["mean_error"], group["median_error"], group["total_error"])
    copied = group["copy_mean_error"]
    return (
        group["group"],
        f"{group['trials']:,}",
        *("-" if share is None else f"{share:z.1%}" for share in shares),
        f"{group['compared_mean_error'] / copied - 1:+z.0%}" if copied else "-",
    )
