"""Turn text in any usual encoding into UTF-8."""

import codecs
import re

from ghg_assets.errors import InputError
from ghg_assets.feeds.formats.files import refusal
from ghg_assets.portfolio import InputFile

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What other encodings look like as Windows-1252: a run of accents, or one of these signs inside a word.
GARBLED = re.compile(r"[^\0-\x7f\xa0]{4}|[A-Za-z][\u017d\u201a\u0192\u201e\u2020\u2021\u02c6\u2030][a-z]")


def as_utf8(file: InputFile, data: bytes, declared: str | None) -> tuple[bytes, tuple[str, ...]]:
    """The text without byte-order marks, and a note where the encoding had to be assumed."""
    encoding = _wide_encoding(data) or declared
    if encoding is None and data.isascii():
        return data, ()
    notes: tuple[str, ...] = ()
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            row = data[: error.start].decode(encoding, "replace").count("\n") + 1
            mend = "Export it again, or save it as UTF-8."
            raise refusal(file, f"the text is not valid {encoding}", mend, row) from error
        # Line by line, because files that were joined together can mix the two.
        lines = data.splitlines(keepends=True)
        text = "".join(_decode_line(file, data, line, row) for row, line in enumerate(lines, 1))
        notes = (f"{file.name} is not UTF-8, and was read as Windows-1252.",)
    return text.replace("\ufeff", "").encode(), notes


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that goes with each Latin letter.
    start = data[:2000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4 > start[1 - offset :: 2].count(0):
            return encoding
    return None


def _decode_line(file: InputFile, data: bytes, line: bytes, row: int) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError as error:
        if re.search(rb"\xc3[\xa0-\xbf]", line):
            # An accent in UTF-8 shows that only the stray bytes are Windows-1252.
            text = re.sub("[\udc80-\udcff]", _stray_byte, line.decode(errors="surrogateescape"))
        else:
            text = line.decode("cp1252", "replace")
        if "\ufffd" in text or GARBLED.search(text):
            raise _unknown_encoding(file, data, row) from error
        return text


def _stray_byte(found: re.Match[str]) -> str:
    return found[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def _unknown_encoding(file: InputFile, data: bytes, row: int) -> InputError:
    from charset_normalizer import from_bytes

    guess = from_bytes(data[:100_000]).best()
    if guess is None:
        return not_text(file)
    mend = (
        "Save it as UTF-8, or name its encoding in portfolio.toml: "
        f'[[reading.files]] with pattern = "{file.name}" and, perhaps, encoding = "{guess.encoding}".'
    )
    return refusal(file, "the text is not UTF-8, UTF-16 or Windows-1252", mend, row)


def not_text(file: InputFile, row: int | None = None) -> InputError:
    mend = "Export it again as CSV or xlsx, or move it out of the portfolio."
    return refusal(
        file, "this is not a table: the file is damaged, or in a format that is not read", mend, row
    )
