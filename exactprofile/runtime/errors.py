"""What goes wrong, each told in one line that names the cause and the place."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches

_MOST_LISTED = 24  # names in a message


class InputError(ValueError):
    """The input cannot be used. The message names the cause and the place.

    >>> import exactprofile
    >>> exactprofile.load("fig3.toml", mu=-1)
    Traceback (most recent call last):
    exactprofile.runtime.errors.InputError: mu: must be positive, not '-1'
    """


class LimitError(InputError):
    """The input is past a stated limit."""


class NoSuchIndex(InputError, IndexError):
    """An index is out of range."""


class SingularError(InputError):
    """The system is proved to have no unique solution. More digits would not help.

    >>> import exactprofile
    >>> exactprofile.eliminate([[1, 2], [2, 4]], [1, 1])
    Traceback (most recent call last):
    exactprofile.runtime.errors.SingularError: the system is singular: its rank is 1 of 2
    """


class PrecisionError(InputError):
    """The digits at hand are too few. The system has not been shown to be singular.

    >>> import exactprofile
    >>> exactprofile.eliminate([[1, 1], [1, "1.000000001"]], [1, 2], "float32")
    Traceback (most recent call last):
    exactprofile.runtime.errors.PrecisionError: too few digits: ...
    """


@dataclass(frozen=True)
class Notice:
    """A warning that comes with an answer: `code` is for programs, `message` for people."""

    code: str
    message: str


@contextmanager
def located(place: str) -> Iterator[None]:
    """Put `place` before the message of any input error raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def quote(value: object) -> str:
    """Show a user's value inside a message: on one line, and short."""
    try:
        text = str(value)
    except ValueError:  # Python refuses to print an integer of over 4,300 digits.
        return "this very long number"
    return repr(text if len(text) <= 60 else text[:57] + "...")


def unknown(kind: str, name: object, known: Collection[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one that is."""
    spellings, typed = {item.lower(): item for item in known}, quote(name)[1:-1].lower()
    if near := get_close_matches(typed, spellings, n=1):
        hint = f"did you mean {spellings[near[0]]!r}?"
    elif len(known) <= _MOST_LISTED:
        hint = f"use one of {', '.join(known)}"
    else:
        nearest = get_close_matches(typed, spellings, n=4, cutoff=0)
        hint = f"the nearest are {', '.join(spellings[item] for item in nearest)}"
    return InputError(f"unknown {kind} {quote(name)}; {hint}")


def missing(key: str, advice: str = "") -> InputError:
    """The error for a top-level key that is needed and was not given."""
    flag = key.replace("_", "-")
    return InputError(f"{key} is missing; {advice or f'give it as a key, or as the flag --{flag}'}")


def missing_extra(what: str, extra: str) -> InputError:
    """The error for an optional package that is needed and is not installed."""
    package = {"materials": "roentgen", "spectra": "SandiaSpecUtils"}[extra]
    return InputError(
        f"{what} needs the extra {extra!r}: run pip install {package}, or in a clone, "
        f"pip install '.[{extra}]'"
    )
