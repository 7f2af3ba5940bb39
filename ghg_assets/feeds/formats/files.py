"""Open an input file within the size limits, and tell its format from its content."""

import gzip
import io
import zlib
from collections.abc import Iterator
from typing import Literal

from ghg_assets.errors import InputError, Problem
from ghg_assets.portfolio import InputFile
from ghg_assets.settings.reading import ReadingSettings

Format = Literal["text", "workbook", "parquet", "xml"]

MEGABYTE = 2**20
# Real tables pack about tenfold. Past this ratio and size, a file is refused without unpacking the rest.
MAX_PACKING_RATIO = 200
RATIO_APPLIES_FROM = 64 * MEGABYTE

GZIP = b"\x1f\x8b"
ZIP = b"PK\x03\x04"
OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
NOT_TABLES = {b"%PDF": "a PDF", b"\x89PNG": "an image", b"\xff\xd8\xff": "an image", b"GIF8": "an image"}


def refusal(file: InputFile, cause: str, mend: str, row: int | None = None) -> InputError:
    return InputError(Problem(file.name, row, cause, mend))


def file_format(file: InputFile, reading: ReadingSettings) -> Format:
    """What the file holds once any gzip is undone, whatever it is called."""
    start = next(chunks(file, reading, 4096), b"")
    for signature, kind in NOT_TABLES.items():
        if start.startswith(signature):
            mend = "Give its figures as CSV or xlsx, and move it out of the portfolio."
            raise refusal(file, f"this is {kind}, not a table", mend)
    if start.startswith((ZIP, OLD_WORKBOOK)):
        return "workbook"
    if start.startswith(b"PAR1\x15"):
        return "parquet"
    return "xml" if start.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<") else "text"


def chunks(file: InputFile, reading: ReadingSettings, size: int = MEGABYTE) -> Iterator[bytes]:
    """The file's content in pieces, with any gzip undone."""
    try:
        if file.path.stat().st_size > reading.max_file_mb * MEGABYTE:
            mend = "Split it, or raise max_file_mb under [reading] in portfolio.toml."
            raise refusal(file, f"the file is larger than the limit of {reading.max_file_mb:,} MB", mend)
        with file.path.open("rb") as stream:
            if stream.peek(2).startswith(GZIP):
                yield from _unpacked(file, reading, stream, size)
            else:
                yield from iter(lambda: stream.read(size), b"")
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise refusal(file, "the gzip file is damaged or cut short", "Copy or export it again.") from error
    except OSError as error:
        mend = "Make it readable, or move it out of the portfolio."
        raise refusal(file, f"the file cannot be read ({error.strerror})", mend) from error


def content(file: InputFile, reading: ReadingSettings) -> bytes:
    whole = io.BytesIO()
    whole.writelines(chunks(file, reading))
    return whole.getvalue()


def check_unpacked(file: InputFile, reading: ReadingSettings, unpacked: int, packed: int) -> None:
    if unpacked > reading.max_unpacked_mb * MEGABYTE:
        cause = f"the file unpacks to more than the limit of {reading.max_unpacked_mb:,} MB"
        raise refusal(file, cause, "Split it, or raise max_unpacked_mb under [reading] in portfolio.toml.")
    if unpacked > max(RATIO_APPLIES_FROM, MAX_PACKING_RATIO * packed):
        cause = f"the file unpacks to more than the limit of {MAX_PACKING_RATIO} times its size"
        raise refusal(file, cause, "If it really is a table, give it as plain CSV.")


def _unpacked(
    file: InputFile, reading: ReadingSettings, stream: io.BufferedReader, size: int
) -> Iterator[bytes]:
    with gzip.GzipFile(fileobj=stream) as packed:
        while chunk := packed.read(size):
            check_unpacked(file, reading, packed.tell(), stream.tell())
            yield chunk
