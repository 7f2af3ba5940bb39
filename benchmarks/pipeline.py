"""Time the whole pipeline on the demo, through the command line, against a plain DuckDB load of its bills.

Usage: python benchmarks/pipeline.py [--properties 100 1000 10000] [--memory-limit-gib 12]
Linux only: memory is read from /proc.
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import duckdb
import polars as pl

from ghg_assets.stages import GRAPH

COMMAND = [sys.executable, "-m", "ghg_assets"]
GROUPS = {step.name: step.group for step in GRAPH.steps}
PROGRESS = re.compile(r"^  (\w+) .* ([\d.]+) s$")
GIB = 2**30


@dataclass
class Measured:
    seconds: float = 0
    peak_gib: float = 0
    stage_seconds: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    stage_peak_gib: dict[str, float] = field(default_factory=lambda: defaultdict(float))


def resident_gib(pid: int) -> float:
    try:
        return int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / GIB
    except OSError:
        return 0


def measure(*args: object, limit_gib: float | None = None) -> Measured:
    """Run a command, killing it past the limit. A stage's peak is the most sampled while its steps ran."""
    measured, samples, done = Measured(), [], threading.Event()
    started = time.perf_counter()
    process = subprocess.Popen([*COMMAND, *map(str, args)], stdout=subprocess.PIPE, text=True)

    def sample() -> None:
        while not done.wait(0.05):
            samples.append(gib := resident_gib(process.pid))
            if limit_gib and gib > limit_gib:
                process.kill()

    threading.Thread(target=sample, daemon=True).start()
    for line in process.stdout:
        if (step := PROGRESS.match(line)) and (stage := GROUPS.get(step[1])):
            measured.stage_seconds[stage] += float(step[2])
            peak = max([resident_gib(process.pid), *samples, measured.stage_peak_gib[stage]])
            measured.stage_peak_gib[stage] = peak
            samples.clear()
    _, status, usage = os.wait4(process.pid, 0)
    done.set()
    if status:
        sys.exit(f"ghg-assets {args[0]} failed, at {usage.ru_maxrss * 1024 / GIB:.1f} GiB")
    measured.seconds, measured.peak_gib = time.perf_counter() - started, usage.ru_maxrss * 1024 / GIB
    return measured


def own_layout(folder: Path) -> list[Path]:
    """All but the demo's one small feed in a utility's layout."""
    files = sorted(folder.glob("bills/**/*.csv"))
    return [path for path in files if "start_date" in pl.read_csv(path, n_rows=0, infer_schema=False).columns]


def yardstick(folder: Path, scratch: Path) -> tuple[float, int]:
    files = [str(path) for path in own_layout(folder)]
    started = time.perf_counter()
    with duckdb.connect(scratch / "yardstick.duckdb") as connection:
        load = "create table bills as from read_csv(?, union_by_name = true)"
        (rows,) = connection.execute(load, [files]).fetchone()
    return time.perf_counter() - started, rows


def add_a_month(folder: Path) -> None:
    """Each account's next bill, in a new file: its last one again, thirty days on."""
    with duckdb.connect() as connection:
        connection.execute(
            "create table bills as from read_csv(?, union_by_name = true, all_varchar = true)",
            [[str(path) for path in own_layout(folder) if "2025" in path.name]],
        )
        connection.sql("""
            with dated as (
                select account_id, try_cast(start_date as date) as first, try_cast(end_date as date) as last,
                    quantity, unit, lag(last) over (partition by account_id order by first) as before
                from bills
                where last > first
            )
            select account_id, quantity, unit,
                last + (first != before)::int as start_date, last + 30 as end_date
            from dated
            where last >= date '2025-12-01'
            qualify row_number() over (partition by account_id order by last desc, first desc) = 1
        """).write_csv(str(folder / "bills/new-month.csv"))


def benchmark(properties: int, limit_gib: float | None, cold_only: bool) -> float:
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        folder = scratch / "demo"
        measure("demo", folder, "--properties", properties, "--no-run")
        load_seconds, rows = yardstick(folder, scratch)
        cold = measure("run", folder, limit_gib=limit_gib)
        print(f"\n{properties:,} properties, {rows:,} bills\n  {'stage':<28}{'seconds':>8}{'peak GiB':>10}")
        for stage, seconds in cold.stage_seconds.items():
            print(f"  {stage:<28}{seconds:>8.1f}{cold.stage_peak_gib[stage]:>10.2f}")
        print(f"  {'start-up, Dagster, release':<28}{cold.seconds - sum(cold.stage_seconds.values()):>8.1f}")
        print(f"  {'yardstick':<28}{load_seconds:>8.2f}")
        show("cold run", cold, f"{cold.seconds / load_seconds:.0f} x the yardstick")
        if not cold_only:
            show("night with no change", measure("run", folder))
            add_a_month(folder)
            night = measure("run", folder)
            show("night with a new month", night, f"{night.seconds / cold.seconds:.0%} of the cold run")
    return cold.seconds


def show(label: str, measured: Measured, remark: str = "") -> None:
    print(f"  {label:<28}{measured.seconds:>8.2f}{measured.peak_gib:>10.2f}  {remark}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--properties", type=int, nargs="+", default=[100, 1000, 10000])
    parser.add_argument("--memory-limit-gib", type=float, help="kill the cold run above this resident size")
    parser.add_argument("--cold-only", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        show("ghg-assets demo", measure("demo", Path(name) / "demo"))
    show("ghg-assets --help", measure("--help"))
    before = None
    for properties in options.properties:
        seconds = benchmark(properties, options.memory_limit_gib, options.cold_only)
        if before:
            print(
                f"  {properties / before[0]:.0f} x the properties took {seconds / before[1]:.1f} x the time"
            )
        before = properties, seconds


if __name__ == "__main__":
    main()
