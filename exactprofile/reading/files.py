"""Bytes to text, in whatever encoding and with whatever line ends they were saved."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from exactprofile import limits
from exactprofile.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, most: int = limits.FILE_BYTES) -> bytes:
    """The content of a file of at most `most` bytes."""
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(data) > most:
        raise InputError(f"the file is larger than {most // 10**6:,} MB, the limit")
    return data


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return [encoding]
    start = data[:400]
    if start.count(0) > len(start) // 4:
        return ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    # The code pages agree on digits and signs, so a wrong guess can spoil a name but no number.
    # In the Greek page, E8 and F0 are theta and pi; in the Western one they never stand alone.
    greek = re.search(rb"(?<![A-Za-z\x80-\xff])[\xe8\xf0](?![A-Za-z\x80-\xff])", data)
    return ["utf-8", "cp1253" if greek else "cp1252", "latin-1"]


def decode(data: bytes) -> str:
    """Text with plain newlines and no byte-order mark."""
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding).rstrip("\x00\x1a")
        except UnicodeDecodeError:
            continue
        if "\x00" not in text:
            return re.sub("\r*\n|\r|\u2028|\u2029", "\n", text.replace("\ufeff", ""))
    raise InputError("this is not a text file or an xlsx workbook")


def parse_toml(text: str) -> dict[str, Any]:
    """The keys of a problem file. Numbers with a point stay text, so no float touches them."""
    try:
        return tomllib.loads(text, parse_float=lambda number: number.replace("_", ""))
    except tomllib.TOMLDecodeError as error:
        found = re.search(r"line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1] if found else ""
        hint = '; a value with a unit or a formula needs "straight quotes"' if "=" in line else ""
        raise InputError(f"not valid TOML: {error}{hint}") from None
    except (RecursionError, ValueError):
        raise InputError("a value is nested too deeply or is too long; put it in quotes") from None
