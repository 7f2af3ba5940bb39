"""One download, with retries."""

import gzip
from dataclasses import dataclass, field
from http import HTTPStatus
from pathlib import Path
from time import sleep

import requests

from ghg_assets import __version__
from ghg_assets.errors import UserError
from ghg_assets.feeds.formats.files import MEGABYTE

TIMEOUT_SECONDS = 60
FIRST_WAIT_SECONDS = 1.0
LONGEST_WAIT_SECONDS = 60.0
# A station's year is about 15 MB.
LARGEST_MB = 500
PASSING_FAULTS = (requests.ConnectionError, requests.Timeout, requests.exceptions.ChunkedEncodingError)
PASSING_STATUSES = (408, 429, 500, 502, 503, 504)


@dataclass
class Fetcher:
    retries: int
    downloads: int = 0
    session: requests.Session = field(default_factory=requests.Session)

    def fetch(self, url: str, path: Path) -> bool:
        """Save what is at `url`, gzipped, whole or not at all. False if there is no such file."""
        for attempt in range(self.retries + 1):
            wait = FIRST_WAIT_SECONDS * 2**attempt
            try:
                return self._save(url, path)
            except requests.HTTPError as error:
                assert error.response is not None
                cause = f"the server answered {error.response.status_code} {error.response.reason}"
                if error.response.status_code not in PASSING_STATUSES:
                    break
                asked = error.response.headers.get("Retry-After", "")
                wait = float(asked) if asked.isdecimal() else wait
            except PASSING_FAULTS:
                cause = "the connection failed or was cut short"
            except requests.RequestException as error:
                cause = str(error).rstrip(".")
                break
            if attempt < self.retries:
                sleep(min(wait, LONGEST_WAIT_SECONDS))
        raise failure(url, cause)

    def _save(self, url: str, path: Path) -> bool:
        agent = {"User-Agent": f"ghg-assets/{__version__}"}
        with self.session.get(url, headers=agent, stream=True, timeout=TIMEOUT_SECONDS) as response:
            if response.status_code == HTTPStatus.NOT_FOUND:
                return False
            response.raise_for_status()
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_name(f".{path.name}")
            try:
                with gzip.GzipFile(draft, "wb", compresslevel=6, mtime=0) as packed:
                    for piece in response.iter_content(MEGABYTE):
                        packed.write(piece)
                        if packed.tell() > LARGEST_MB * MEGABYTE:
                            raise failure(url, f"it is larger than the limit of {LARGEST_MB} MB")
                draft.replace(path)
            finally:
                draft.unlink(missing_ok=True)
        self.downloads += 1
        return True


def failure(url: str, cause: str) -> UserError:
    return UserError(
        f"{url} could not be downloaded: {cause}. What has arrived is kept, so try again later. "
        "If the publisher has moved it, `ghg-assets weather --help` shows how to give the new address."
    )
