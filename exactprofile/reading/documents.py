"""The JSON files that we write and later read again: certificates and vectors."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from exactprofile.reading.files import decode, read_bytes
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, located, quote


def read_document(path: str | os.PathLike[str]) -> dict[str, Any]:
    """One JSON object."""
    with located(str(path)):
        try:
            document = json.loads(decode(read_bytes(Path(path), limits.OWN_FILE_BYTES)))
        except InputError:
            raise
        except (ValueError, RecursionError) as error:
            raise InputError(f"damaged, or not JSON: {error}") from None
        if not isinstance(document, dict):
            raise InputError("not a vector file or a certificate")
    return document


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
