from datetime import date

import pytest

from tests.gresb.portfolios import account, building, monthly, office, table

REGISTERS = {"properties.csv": table([building()]), "accounts.csv": table([account("E")])}
BILLS = REGISTERS | {
    "bills/a.csv": table(monthly("E", 1, years=[2021, 2022]) + monthly("E", 1, months=[1, 2]))
}


def assets(*rows):
    return {"gresb_assets.csv": table(rows)}


@pytest.mark.parametrize(
    ("files", "calendar"),
    [
        (BILLS, (2022, 2018, 2023)),
        (BILLS | {"portfolio.toml": "reporting_year = 2024\nwindow_years = 1"}, (2024, 2021, 2024)),
        (REGISTERS | {"bills/a.csv": table(monthly("E", 1, months=[3, 4]))}, (2023, 2019, 2023)),
        (assets(office(year=2012), office(year=2020)), (2020, 2012, 2020)),
        (assets(office(year=2020), office(year=2021, en_data_to="2021-06-30")), (2020, 2016, 2021)),
        (assets(office(year=2020, en_data_from=None, en_data_to=None)), (2020, 2016, 2020)),
        (assets(office(year=2020)) | {"portfolio.toml": "reporting_year = 2018"}, (2018, 2014, 2020)),
        (BILLS | assets(office(year=2024)), (2022, 2018, 2024)),
    ],
)
def test_the_reporting_year_and_the_years_with_data(build, files, calendar):
    assert build(files, "calendar").rows("select reporting_year, first_year, last_year from calendar") == [
        calendar
    ]


def test_an_empty_portfolio_reports_on_last_year(build):
    assert build({}, "calendar").value("select reporting_year from calendar") == date.today().year - 1


def test_the_horizon_is_the_day_after_the_newest_bill(build):
    assert build(BILLS, "calendar").value("select horizon_date from horizon") == date(2023, 3, 1)
