"""Bytes to text, whatever the encoding and the line ends; and that text as TOML or as JSON."""

import codecs
import json
import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, located, quote

BACKSLASH = "a backslash between double quotes starts an escape; write / or use single quotes"

_ASSIGNMENT = re.compile(r"^([ \t]*[\w-]+[ \t]*=)([^\"'#\n]*)(?=#|$)", re.MULTILINE)
_TYPOGRAPHY = str.maketrans(
    {
        **dict.fromkeys("\u201c\u201d\u201e", '"'),
        **dict.fromkeys("\u2018\u2019", "'"),
        **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " "),
        "\u200b": "",
    }
)
# Theta, pi, sigma and the plus-minus sign, which stand alone only in their own code page.
_LONE_SIGNS = {
    "utf-8": rb"\xc2\xb1|\xce\xb8|\xcf[\x80\x83]",
    "cp932": rb"\x81\x7d|\x83[\xc6\xce\xd0]",
    "gbk": rb"\xa1\xc0|\xa6[\xc8\xd0\xd2]",
    "cp949": rb"\xa1\xbe|\xa5[\xe8\xf0\xf2]",
    "cp1253": rb"[\xe8\xf0]",
}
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
    if not data.isascii():
        for encoding, signs in _LONE_SIGNS.items():
            if re.search(rb"(?<![A-Za-z\x80-\xff])(%s)(?![A-Za-z\x80-\xff])" % signs, data):
                return ["utf-8", encoding]
    return ["utf-8", "cp1252", "latin-1"]


def is_unicode(data: bytes) -> bool:
    """Whether the bytes are a workbook, or text that leaves no doubt about its characters."""
    marked = data.startswith((b"PK", b"\xff\xfe", b"\xfe\xff"))
    return marked or data.decode(errors="ignore").encode() == data


def decode(data: bytes) -> str:
    """Text with plain newlines and no byte-order mark."""
    encodings = _encodings(data)
    for i, encoding in enumerate(encodings, 1):
        errors = "replace" if 1 < i == len(encodings) else "strict"
        try:
            text = data.decode(encoding, errors).rstrip("\x00\x1a")
        except UnicodeDecodeError:
            continue
        if "\x00" not in text:
            return re.sub("\r*\n|\r|\u2028|\u2029", "\n", text.replace("\ufeff", ""))
    raise InputError("this is not a text file or an xlsx workbook")


def parse_toml(text: str) -> dict[str, Any]:
    """The keys of a problem file. Numbers with a point stay text, so no float touches them.

    A value such as 2 cm may come without its quotes, or in a word processor's curly ones.
    """
    try:
        with suppress(tomllib.TOMLDecodeError):
            return _loads(text)
        return _loads(_ASSIGNMENT.sub(_quoted, text.translate(_TYPOGRAPHY)))
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"line (\d+)", str(error))
        if line and "\\" in "".join(text.split("\n")[int(line[1]) - 1 :][:1]):
            raise InputError(f"line {line[1]}: {BACKSLASH}") from None
        raise InputError(f"not valid TOML: {error}") from None
    except (RecursionError, ValueError):
        raise InputError("a value is nested too deeply or is too long; put it in quotes") from None


def _loads(text: str) -> dict[str, Any]:
    return tomllib.loads(text, parse_float=lambda number: number.replace("_", ""))


def _quoted(match: re.Match[str]) -> str:
    key, value = match[1], match[2].strip()
    with suppress(tomllib.TOMLDecodeError):
        _loads(f"value = {value}")
        return match[0]
    if value.startswith("[") and value.endswith("]"):
        return f"{key}{[item.strip() for item in value[1:-1].split(',') if item.strip()]}"
    # Outside brackets, a comma could divide a list or a number.
    return match[0] if re.search(r"^$|^[\[{]|,", value) else f"{key}'{value}'"


def read_document(path: str | os.PathLike[str]) -> dict[str, Any]:
    """One JSON object."""
    with located(str(path)):
        try:
            text = decode(read_bytes(Path(path), limits.OWN_FILE_BYTES))
            document = json.loads(text, object_pairs_hook=_without_repeats)
        except InputError:
            raise
        except (ValueError, RecursionError) as error:
            raise InputError(f"damaged, or not JSON: {error}") from None
        if not isinstance(document, dict):
            raise InputError("not a vector file or a certificate")
    return document


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    """json keeps the last of two equal keys, where a person reads the first."""
    found: dict[str, object] = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f"damaged: the key {quote(key)} is given twice")
        found[key] = value
    return found


def check_version(document: Mapping[str, Any], newest: int) -> None:
    """Refuse a format that this release does not know."""
    version = document["schema_version"]
    if type(version) is not int or version < 1:
        raise InputError(f"damaged: schema_version is {quote(version)}")
    if version > newest:
        raise InputError(
            f"its schema_version is {version}, newer than this release's {newest}; "
            "upgrade exactprofile"
        )


@contextmanager
def reading(path: str | os.PathLike[str], kind: str) -> Iterator[None]:
    """Inside, a missing key or a value of the wrong type means that the file is damaged."""
    with located(str(path)):
        try:
            yield
        except InputError:
            raise
        except KeyError as error:
            raise InputError(f"damaged {kind}: {quote(error.args[0])} is missing") from None
        except (TypeError, ValueError, AttributeError, IndexError, ArithmeticError) as error:
            raise InputError(f"damaged {kind}: {quote(error)}") from None
