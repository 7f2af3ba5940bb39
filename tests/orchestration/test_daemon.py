from tests.dagster_ui import dagster_ui
from tests.processes import query, scope2, tiny_portfolio, wait_for
from tests.support import write

FINISHED = {"SUCCESS", "FAILURE", "CANCELED"}


def test_the_daemon_fires_the_schedule_and_finishes_a_backfill(published, tmp_path):
    files = tiny_portfolio(kwh=2000)
    files["portfolio.toml"] += '[schedule]\ncron = "* * * * *"\n'
    write(published, files)
    with dagster_ui(published, tmp_path / "ui.log") as ui:
        backfill_id = ui.backfill("recalculate_base_year", [2017, 2018])
        wait_for(lambda: ui.backfill_status(backfill_id).startswith(("COMPLETED", "FAILED")), pause=2)
        (run,) = [run for run in ui.runs() if run["tags"].get("dagster/backfill") == backfill_id]
        assert run["status"] == "SUCCESS"
        assert query(published / "out", "select distinct reporting_year from inventory order by 1") == [
            (2017,),
            (2018,),
        ]
        assert scope2(published / "out") == [12, 12]

        def nightly_runs():
            runs = [run for run in ui.runs() if run["tags"].get("dagster/schedule_name") == "nightly"]
            return [run for run in runs if run["status"] in FINISHED and "late.csv" in str(run["tags"])]

        write(
            published,
            {"bills/late.csv": "account_id,start_date,end_date,quantity,unit\nA,2019-01-01,2019-02-01,7,kWh"},
        )
        assert wait_for(nightly_runs, pause=2)[0]["status"] == "SUCCESS"
        assert query(
            published / "out", "select quantity from bills where source_file = 'bills/late.csv'"
        ) == [(7,)]
