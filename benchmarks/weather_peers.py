"""Fit accounts with the peers. weather_models.py runs this under the Python that has them installed.

Reads the hours and accounts as JSON on standard input, and writes each peer's CPU time and predictions.
"""

import json
import logging
import sys
import time
import warnings
from contextlib import redirect_stdout

import numpy as np
import pandas as pd
from better_lbnl_os.core.changepoint import fit_changepoint_model, piecewise_linear_5p
from opendsm import eemeter


def periods(bills):
    return [
        (pd.Timestamp(start, tz="UTC"), pd.Timestamp(end, tz="UTC") - pd.Timedelta(hours=1))
        for start, end, _ in bills
    ]


def days(bills):
    return np.array([(last - first).days + 1 for first, last in periods(bills)])


def better(celsius, known, hidden):
    known_c, hidden_c = (
        np.array([celsius[first:last].mean() for first, last in periods(bills)]) for bills in (known, hidden)
    )
    per_day = np.array([quantity for *_, quantity in known]) / days(known)
    started = time.process_time()
    model = fit_changepoint_model(known_c, per_day)
    seconds = time.process_time() - started
    heating, cooling = (
        (model.heating_slope, model.heating_change_point),
        (model.cooling_change_point, model.cooling_slope),
    )
    return seconds, piecewise_linear_5p(hidden_c, *heating, model.baseload, *cooling) * days(hidden)


def opendsm(celsius, known, hidden):
    fahrenheit = celsius * 1.8 + 32
    reads = pd.to_datetime([*(start for start, *_ in known), known[-1][1]], utc=True)
    meter = pd.Series([*(quantity for *_, quantity in known), np.nan], reads)
    baseline = eemeter.BillingBaselineData.from_series(meter, fahrenheit, is_electricity_data=False)
    started = time.process_time()
    model = eemeter.BillingModel().fit(baseline, ignore_disqualification=True)
    seconds = time.process_time() - started
    weather = fahrenheit[
        periods(hidden)[0][0] - pd.Timedelta(days=1) : periods(hidden)[-1][1] + pd.Timedelta(days=2)
    ]
    reporting = eemeter.BillingReportingData.from_series(None, weather, is_electricity_data=False)
    daily = model.predict(reporting, ignore_disqualification=True)["predicted"]
    return seconds, np.array([daily[first:last].mean() for first, last in periods(hidden)]) * days(hidden)


def attempt(peer, celsius, account):
    """A peer that refuses an account leaves it out of the comparison."""
    try:
        seconds, predicted = peer(celsius, account["known"], account["hidden"])
    except Exception as error:
        print(f"{peer.__name__} refused {account['account_id']}: {error!r}", file=sys.stderr)
        return None
    return (
        {"seconds": seconds, "predicted": predicted.clip(0).tolist()}
        if np.isfinite(predicted).all()
        else None
    )


def main():
    warnings.simplefilter("ignore")
    logging.disable()
    given = json.load(sys.stdin)
    hours = pd.to_datetime(given["hours"], unit="h", utc=True)
    celsius = pd.Series(given["temperatures"], hours).groupby(level=0).mean().asfreq("h").interpolate(limit=6)
    results = {}
    with redirect_stdout(sys.stderr):
        for name, peer in (("better-lbnl-os", better), ("opendsm", opendsm)):
            # The first fit pays for imports and compilation.
            attempt(peer, celsius, given["accounts"][0])
            results[name] = [attempt(peer, celsius, account) for account in given["accounts"]]
    json.dump(results, sys.stdout)


if __name__ == "__main__":
    main()
