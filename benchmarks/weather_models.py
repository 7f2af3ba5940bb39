"""Speed and out-of-sample error of the weather models, beside better-lbnl-os and opendsm.

Each fits one year of an account's bills and predicts the next year's. The peers have their own environment:

    uv venv peers && uv pip install -p peers better-lbnl-os==0.1.1 opendsm==1.2.7 'multimethod<2'
    python benchmarks/weather_models.py --peers peers/bin/python
"""

import json
import os
import subprocess
import time
from datetime import date
from pathlib import Path

# One thread, as the peers have. This must come before numpy and polars are imported.
os.environ.update(POLARS_MAX_THREADS="1", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import click
import numpy as np
import polars as pl

from ghg_assets.operations.scratch import scratch_warehouse
from ghg_assets.settings import Settings
from ghg_assets.shipped import sql_text
from ghg_assets.tables.weather import PROPERTY_STATIONS
from ghg_assets.weather.degree_hours import Climate, station_days
from ghg_assets.weather.models import DAYS, fit_year
from ghg_assets.weather.prediction import modelled_per_day
from ghg_assets.weather.regression import FORMS

STATION = pl.lit("station").alias("station_id")


def simulated(accounts, year, noise):
    """Hours, temperatures and two years of fictional bills, with each account's true form.

    Half of the accounts respond to each hour's temperature, as this code assumes, and half to each day's
    mean, as opendsm does.
    """
    rng = np.random.default_rng(1)
    first_day, days = (date(year, 1, 1) - date(1970, 1, 1)).days, 740
    hours = np.arange(days * 24)
    spells = np.convolve(rng.normal(0, 1.8, days + 20), 0.8 ** np.arange(20))[20 : days + 20].repeat(24)
    temperatures = 10 - 14 * np.cos((hours / 24 - 20) / 365.25 * 2 * np.pi) + spells
    temperatures -= 4 * np.cos((hours - 3) / 24 * 2 * np.pi)
    felt = np.stack([temperatures, temperatures.reshape(-1, 24).mean(axis=1).repeat(24)]).reshape(
        2, 1, days, 24
    )
    points = np.arange(10, 23, 0.25)[:, None, None]
    heating, cooling = (np.maximum(sign * (points - felt), 0).mean(axis=3).cumsum(axis=2) for sign in (1, -1))

    number = np.arange(accounts)[:, None]
    form, habit = number % 4, number // 4 % 2
    reads = np.rint(np.arange(25) * 30.4).astype(int) + rng.integers(1, 6, (accounts, 25))
    use = np.diff(reads).astype(float)
    for totals, has_it, lowest, highest in ((heating, form % 2, 8, 29), (cooling, form // 2, 28, 49)):
        degree_days = np.diff(totals[habit, rng.integers(lowest, highest, (accounts, 1)), reads - 1])
        use += has_it * rng.uniform(0.03, 0.2, (accounts, 1)) * degree_days
    bills = pl.DataFrame(
        {
            "account_id": number.repeat(24),
            "true_form": np.array(FORMS)[form].repeat(24),
            "start_date": pl.Series(first_day + reads[:, :-1].ravel()).cast(pl.Date),
            "end_date": pl.Series(first_day + reads[:, 1:].ravel()).cast(pl.Date),
            "quantity": (1000 * use * rng.normal(1, noise, use.shape)).ravel(),
        }
    )
    return hours + first_day * 24, temperatures, bills.with_columns(STATION)


def real(folder, year):
    """The same from a portfolio: the accounts at its busiest station with use in all 24 months."""
    with scratch_warehouse(folder, PROPERTY_STATIONS) as engine:
        bills = engine.store.query(sql_text("estimates/backtest")).filter(
            "is_fittable", pl.col("quantity") > 0
        )
        station = bills["station_id"].mode().min()
        facts = engine.store.query(sql_text("weather/station_facts")).filter(station_id=station)
        reports = engine.store.query(
            sql_text("weather/local_reports"), facts=facts.with_columns(station_number=0)
        )
    bills = bills.filter(pl.col("start_date").dt.year().is_between(year, year + 1), station_id=station)
    bills = bills.filter(pl.len().over("account_id") == 24).with_columns(STATION)
    return reports["local_hour"].to_numpy(), reports["temperature_c"].to_numpy(), bills


def ours(hours, temperatures, known, hidden, year):
    """CPU seconds from hourly temperatures to models, the models, and the hidden bills' predictions."""
    started = time.process_time()
    climate = Climate.of(station_days(hours, temperatures).filter("is_usable").with_columns(STATION))
    models = fit_year(known, climate, year, Settings().weather.significance)
    seconds = time.process_time() - started
    rows = hidden.join(models.drop("station_id"), "account_id", "left", maintain_order="left")
    return seconds, models, hidden.with_columns(predicted=DAYS * modelled_per_day(rows, climate))


def peers(python, hours, temperatures, known, hidden, sample):
    def listed(bills, account):
        return bills.filter(account_id=account).select("start_date", "end_date", "quantity").rows()

    accounts = [
        {"account_id": each, "known": listed(known, each), "hidden": listed(hidden, each)} for each in sample
    ]
    given = {"hours": hours.tolist(), "temperatures": temperatures.tolist(), "accounts": accounts}
    command = [python, Path(__file__).with_name("weather_peers.py")]
    done = subprocess.run(
        command, input=json.dumps(given, default=str), stdout=subprocess.PIPE, text=True, check=True
    )
    return {name: dict(zip(sample, fits, strict=True)) for name, fits in json.loads(done.stdout).items()}


def compare(seconds, predicted, others):
    """Print the table, over the sampled accounts that every peer fitted."""
    sample = [each for each in others["opendsm"] if all(fits[each] for fits in others.values())]
    bills = {each: predicted.filter(account_id=each) for each in sample}
    own = {each: {"seconds": seconds, "predicted": bills[each]["predicted"].to_numpy()} for each in sample}
    print(f"\n{len(sample)} accounts  CPU ms per account-year  times slower  mean error  median error")
    for name, fits in {"ghg-assets": own, **others}.items():
        each_takes = np.mean([fits[each]["seconds"] for each in sample])
        actual = {each: bills[each]["quantity"].to_numpy() for each in sample}
        errors = [
            np.abs(fits[each]["predicted"] - actual[each]).sum() / actual[each].sum() for each in sample
        ]
        print(
            f"{name:<15}{each_takes * 1000:>22.4f}{each_takes / seconds:>14,.0f}"
            f"{np.mean(errors):>12.2%}{np.median(errors):>14.2%}"
        )


@click.command(help=__doc__)
@click.option("--accounts", default=10_000, show_default=True, help="Accounts to simulate.")
@click.option("--noise", default=0.02, show_default=True, help="The simulated bills' standard error.")
@click.option("--portfolio", type=click.Path(path_type=Path), help="Use this portfolio's accounts instead.")
@click.option("--year", default=2013, show_default=True, help="The year to fit.")
@click.option("--peers", "python", help="The Python that has the peers. Without it, only this code is run.")
@click.option("--sample", default=120, show_default=True, help="How many of the accounts the peers fit.")
def main(accounts, noise, portfolio, year, python, sample):
    hours, temperatures, bills = real(portfolio, year) if portfolio else simulated(accounts, year, noise)
    bills = bills.sort("account_id", "start_date")
    is_known = pl.int_range(pl.len()).over("account_id") < 12
    known, hidden = bills.filter(is_known), bills.filter(~is_known)
    seconds, models, predicted = ours(hours, temperatures, known, hidden, year)
    print(f"Fitted {models.height:,} accounts in {seconds:.3f} CPU seconds.")
    if not portfolio:
        forms = models.join(bills.select("account_id", "true_form").unique(), "account_id")
        right = (
            forms.group_by("true_form").agg((pl.col("form") == pl.col("true_form")).mean()).sort("true_form")
        )
        print("Form right:", ", ".join(f"{form} {share:.1%}" for form, share in right.rows()))
    if python:
        ids = models["account_id"].sort()
        chosen = ids.sample(min(sample, len(ids)), seed=1).to_list()
        compare(seconds / models.height, predicted, peers(python, hours, temperatures, known, hidden, chosen))


if __name__ == "__main__":
    main()
