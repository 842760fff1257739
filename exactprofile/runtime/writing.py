"""Files are written whole or not at all."""

import csv
import io
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from exactprofile.runtime.errors import InputError

_FORMULA = re.compile(r"\s*([=@]|[+-](?!([0-9.]+(e[+-]?[0-9]+)?|0x[0-9a-f.]+p[+-][0-9]+|inf)$))")


@contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once the block has ended well."""
    try:
        if Path(path).exists() and not Path(path).is_file():
            with Path(path).open("wb") as device:  # A pipe or /dev/null must not be replaced.
                yield device
            return
        target = Path(path).resolve()
        draft = target.with_name(f".{os.urandom(6).hex()}.part")
        try:
            with draft.open("xb") as file:
                yield file
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def write_text(path: str | os.PathLike[str], text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with whole_file(path) as file:
        file.write(text.encode())


class Name(str):
    """Text that is no number, even if it looks like one with a sign."""


def _is_formula(cell: object) -> bool:
    signed = isinstance(cell, Name) and cell.startswith(("+", "-"))
    return signed or bool(_FORMULA.match(str(cell)))


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """CSV in which no cell is a formula to a spreadsheet."""
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    for row in rows:
        writer.writerow(f"'{cell}" if _is_formula(cell) else str(cell) for cell in row)
    return out.getvalue()
