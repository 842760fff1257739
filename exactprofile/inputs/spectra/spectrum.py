"""Read a spectrum through SandiaSpecUtils, and refuse what that library would let pass."""

import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactprofile.inputs.reading.files import read_bytes
from exactprofile.inputs.spectra.formats import is_truncated, spectrum_format
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, Notice, missing_extra, quote

Floats: TypeAlias = NDArray[np.float64]
Channels: TypeAlias = NDArray[np.intp]

_PARSERS = {"N42": "N42_2012", "SPE": "SpeIaea", "CHN": "Chn", "CNF": "Cnf", "SPC": "Spc"}
_FULL = 2**24  # The library holds counts in float32, where 2^24 + 1 becomes 2^24.
_FEWEST_CHANNELS = 32
_MOST_LISTED = 8
_STREAMS = threading.Lock()


@dataclass(frozen=True, eq=False)
class Spectrum:
    """`counts[i]` lie between `edges[i]` and `edges[i + 1]` keV. `record` counts from 1."""

    counts: Floats
    edges: Floats
    live_time: Fraction
    name: str = "the spectrum"
    record: int = 1
    warnings: tuple[Notice, ...] = ()

    @property
    def centres(self) -> Floats:
        """The energy at the middle of each channel."""
        return (self.edges[:-1] + self.edges[1:]) / 2

    @property
    def recorded(self) -> tuple[float, float]:
        """The energies between which the electronics let counts through.

        Zeros at an end are a cut-off only if they follow well-filled channels.
        """
        filled = np.flatnonzero(self.counts)
        first, last = filled[0], filled[-1] + 1
        is_cut = self.counts[max(last - 8, 0) : last].sum() > 40
        return float(self.edges[first]), float(self.edges[last if is_cut else -1])


def read_spectrum(
    path: Path, record: int | None = None, calibration: Sequence[Fraction] | None = None
) -> Spectrum:
    """One spectrum of a file: number `record`, or else the longest count of a foreground.

    With `calibration` (a, b, c, ...), the middle of channel i, from 0, is at a + b i + c i^2 keV.
    """
    records = _records(path)
    warnings = []
    if record is None:
        record = 1 + max(range(len(records)), key=lambda i: _preference(records[i]))
        if len(records) > 1:
            listed = "; ".join(_described(*x) for x in enumerate(records[:_MOST_LISTED], 1))
            message = (
                f"{path.name} holds {len(records)} spectra, and number {record} was used. "
                f"Choose another with --record ({listed})."
            )
            warnings.append(Notice("ignored", message))
    chosen = records[limits.whole_number("record", record, 1, len(records)) - 1]
    counts = np.array(chosen.gammaCounts(), dtype=float)
    _check_counts(counts)
    if not 0 < chosen.liveTime() < np.inf:
        raise InputError("the spectrum has no live time; save it again with one")
    if np.any(counts % 1):
        message = f"{path.name} has fractions of counts. The errors assume raw Poisson counts."
        warnings.append(Notice("assumption", message))
    live_time = Fraction(str(np.float32(chosen.liveTime())))  # the shortest decimal that fits
    edges = _edges(chosen, len(counts), calibration)
    return Spectrum(counts, edges, live_time, path.name, record, tuple(warnings))


def _records(path: Path) -> list[Any]:
    data = read_bytes(path)
    kind = spectrum_format(data)
    if kind is None:
        raise InputError("this is not a spectrum in the format N42, SPE, CHN, CNF or SPC")
    if is_truncated(data, kind):
        raise InputError(f"this {kind} file is truncated; copy or save it again")
    try:
        import SpecUtils
    except ImportError:
        raise missing_extra("a spectrum", "spectra") from None
    file = SpecUtils.SpecFile()
    try:
        with _silence():
            file.loadFile(str(path), getattr(SpecUtils.ParserType, _PARSERS[kind]))
    except (RuntimeError, TypeError, ValueError):
        raise InputError(f"this {kind} file is damaged, or holds no spectrum") from None
    records = [x for x in file.measurements() if x.numGammaChannels() >= _FEWEST_CHANNELS]
    if not records:
        raise InputError(f"the file holds no spectrum of {_FEWEST_CHANNELS} channels or more")
    return records


@contextmanager
def _silence() -> Iterator[None]:
    """The library prints its complaints from C++, where they would spoil a table or JSON."""
    with _STREAMS, ExitStack() as restore:
        nowhere = restore.enter_context(Path(os.devnull).open("wb"))
        for stream in (1, 2):
            with suppress(OSError):  # A program without a console has no such stream.
                saved = os.dup(stream)
                restore.callback(os.close, saved)
                restore.callback(os.dup2, saved, stream)
                os.dup2(nowhere.fileno(), stream)
        yield


def _preference(record: Any) -> tuple[bool, float]:
    return record.sourceType().name in ("Foreground", "UnknownSourceType"), record.liveTime()


def _described(number: int, record: Any) -> str:
    kind = record.sourceType().name.replace("UnknownSourceType", "unlabelled").lower()
    with suppress(UnicodeDecodeError):
        kind += f" from {quote(record.detectorName())}" if record.detectorName() else ""
    return f"{number}: {kind}, {record.liveTime():g} s"


def _check_counts(counts: Floats) -> None:
    if not np.all(counts >= 0):
        raise InputError("a channel is negative; give the spectrum as counted, with none taken off")
    if not counts.any():
        raise InputError("the spectrum has no counts")
    if counts.max() >= _FULL:
        raise InputError(
            f"channel {counts.argmax()} is too full to be read exactly, with {_FULL:,} counts or "
            "more; give the count in shorter parts"
        )


def _edges(record: Any, channels: int, calibration: Sequence[Fraction] | None) -> Floats:
    if calibration is not None:
        edges = np.polyval([float(x) for x in reversed(calibration)], np.arange(channels + 1) - 0.5)
    elif record.energyCalibrationModel().name.startswith(("Unspecified", "Invalid")):
        # The library would make up a scale from 0 to 3 MeV.
        raise InputError(
            "the spectrum has no energy calibration; give one with --calibration OFFSET,GAIN "
            "(keV, and keV a channel)"
        )
    else:
        edges = np.array(record.channelEnergies())
    if len(edges) != channels + 1 or not np.all(np.diff(edges) > 0) or edges[-1] <= 0:
        raise InputError("the energy calibration must rise from each channel to the next")
    return np.asarray(edges, dtype=float)
