import re

import pytest

from ghg_assets.errors import InputError
from ghg_assets.settings import Settings, load_settings
from ghg_assets.settings.template import settings_keys, settings_template
from tests.support import write


def load(folder, content):
    return load_settings(write(folder, {"portfolio.toml": content}))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "name = 'x'\nreporting_yaer = 2018",
            "row 2: 'reporting_yaer' is not a setting. Did you mean 'reporting_year'",
        ),
        (
            "[schedule]\ntimzone = 'UTC'",
            "row 2: 'schedule.timzone' is not a setting. Did you mean 'timezone'",
        ),
        ("[schedule]\nwindow_years = 3", "Move it above the first [table]"),
        ("[schedule]\ntimezone = 'Toronto'", "should be a time zone"),
        (
            "factor_method = 'yearly'",
            "row 1: 'factor_method' cannot be 'yearly': input should be 'latest' or",
        ),
        ("max_rejected_share = 5", "less than or equal to 1"),
        ("name = My portfolio", "not valid TOML"),
        ("name = 'Qu\xe9bec'".encode("cp1252"), "row 1: the text is not UTF-8"),
    ],
)
def test_a_wrong_setting_is_named_with_its_mend(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(tmp_path, text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_settings_saved_on_windows_are_read(tmp_path, encoding):
    assert load(tmp_path, "name = 'Qu\xe9bec'\r\nwindow_years = 3\r\n".encode(encoding)).name == "Qu\xe9bec"


def test_the_template_changes_nothing_and_explains_every_key(tmp_path):
    assert load(tmp_path, settings_template()) == Settings(name=tmp_path.name)
    assert [key.name for key in settings_keys() if not key.description] == []
