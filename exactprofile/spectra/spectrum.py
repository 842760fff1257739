"""Read a spectrum through SandiaSpecUtils, and refuse what that library would let pass."""

import os
import tempfile
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Literal, TypeAlias

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from exactprofile.reading.files import read_bytes
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, Notice, missing_extra, quote
from exactprofile.spectra.formats import checked, spectrum_format

Floats: TypeAlias = NDArray[np.float64]
Channels: TypeAlias = NDArray[np.intp]
# The terms of a polynomial, or "file" for the file's own scale. The user vouches for either.
Calibration: TypeAlias = Sequence[Fraction] | Literal["file"]

HOW_TO_CALIBRATE = (
    "give OFFSET,GAIN (keV, and keV a channel) as --calibration to peaks, or as energy_calibration "
    "beside a measurement's spectrum"
)

_PARSERS = {"N42": "N42_2012", "SPE": "SpeIaea", "CHN": "Chn", "CNF": "Cnf", "SPC": "Spc"}
_PARSERS |= {"PCF": "Pcf", "TKA": "Tka", "Radiacode XML": "RadiaCode", "Amptek MCA": "AmptekMca"}
_SUBTRACTED = 16  # the library's flag for a record from which a background was taken off
_FULL = 2**24  # The library holds counts in float32, where 2^24 + 1 becomes 2^24.
_FEWEST_CHANNELS = 32
_MOST_LISTED = 8
_STREAMS = threading.Lock()


@dataclass(frozen=True, eq=False)
class Spectrum:
    """`counts[i]` lie between `edges[i]` and `edges[i + 1]` keV. `record` counts from 1.

    The file numbers its channels from `first_channel`. The user may vouch for the energy scale.
    """

    counts: Floats
    edges: Floats
    live_time: Fraction
    name: str = "the spectrum"
    record: int = 1
    warnings: tuple[Notice, ...] = ()
    first_channel: int = 0
    is_vouched_for: bool = False

    @property
    def channels(self) -> Channels:
        """The number of each channel."""
        return self.first_channel + np.arange(len(self.counts))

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


@dataclass(frozen=True, eq=False)
class _Record:
    """One spectrum as the library loads it. `edges` is empty if the file gives no scale."""

    counts: Floats
    edges: Floats
    polynomial: Floats
    live_time: float
    real_time: float
    kind: str
    detector: str
    derived: int

    def __str__(self) -> str:
        origin = f" from {quote(self.detector)}" if self.detector else ""
        return f"{'derived ' if self.derived else ''}{self.kind}{origin}, {self.live_time:g} s"

    @property
    def preference(self) -> tuple[bool, bool, bool, float]:
        """A foreground as it was counted comes first, and then the longest."""
        is_foreground = self.kind in ("foreground", "unlabelled")
        return is_foreground, not self.derived, not self.derived & _SUBTRACTED, self.live_time


def read_spectrum(
    path: Path, record: int | None = None, calibration: Calibration | None = None
) -> Spectrum:
    """One spectrum of a file: number `record`, or else the longest raw count of a foreground.

    With `calibration` (a, b, c, ...), the middle of channel i, from 0, is at a + b i + c i^2 keV.
    """
    data = read_bytes(path)
    kind = spectrum_format(data) or ("TKA" if path.suffix.lower() == ".tka" else None)
    data, first_channel = checked(data, kind)
    records, warnings = _records(data, kind, path.suffix), []
    if record is None:
        record = 1 + max(range(len(records)), key=lambda i: records[i].preference)
        if len(records) > 1:
            listed = "; ".join(f"{i}: {x}" for i, x in enumerate(records[:_MOST_LISTED], 1))
            message = (
                f"{path.name} holds {len(records)} spectra, and number {record} was used. Choose "
                f"another with --record to peaks, or record beside the spectrum ({listed})."
            )
            warnings.append(Notice("ignored", message))
    chosen = records[limits.whole_number("record", record, 1, len(records)) - 1]
    _check(chosen)
    warnings += [Notice("assumption", f"{path.name} {x}.") for x in _caveats(chosen, kind)]
    return Spectrum(
        counts=chosen.counts,
        edges=_edges(chosen, first_channel, calibration),
        live_time=Fraction(str(np.float32(chosen.live_time))),  # the shortest decimal that fits
        name=path.name,
        record=record,
        warnings=tuple(warnings),
        first_channel=first_channel,
        is_vouched_for=calibration is not None,
    )


def _records(data: bytes, kind: str | None, suffix: str) -> list[_Record]:
    try:
        import SpecUtils
    except ImportError:
        raise missing_extra("a spectrum", "spectra") from None
    file, records = SpecUtils.SpecFile(), []
    try:
        with tempfile.TemporaryDirectory() as folder, _silence():
            copy = Path(folder) / f"spectrum{suffix if suffix.isascii() else ''}"
            copy.write_bytes(data)
            file.loadFile(str(copy), SpecUtils.ParserType[_PARSERS[kind] if kind else "Auto"])
    except (RuntimeError, TypeError, ValueError):
        if kind:
            raise InputError(f"this {kind} file is damaged, or holds no spectrum") from None
    for x in file.measurements():
        if x.numGammaChannels() < _FEWEST_CHANNELS:
            continue
        model, detector = x.energyCalibrationModel().name, ""
        with suppress(UnicodeDecodeError):
            detector = x.detectorName()
        # Without a calibration, the library makes up a scale from 0 to 3 MeV.
        is_made_up = model.startswith(("Unspecified", "Invalid"))
        record = _Record(
            counts=np.array(x.gammaCounts(), dtype=float),
            edges=np.array([] if is_made_up else x.channelEnergies(), dtype=float),
            polynomial=np.array(x.calibrationCoeffs() if model == "Polynomial" else []),
            live_time=x.liveTime(),
            real_time=x.realTime(),
            kind=x.sourceType().name.replace("UnknownSourceType", "unlabelled").lower(),
            detector=detector,
            derived=x.derivedDataProperties(),
        )
        records.append(record)
    if not records:
        raise InputError(
            f"the file holds no spectrum of {_FEWEST_CHANNELS} channels or more"
            if kind
            else "this is not a spectrum in a known format, such as N42, SPE, CHN, CNF or SPC"
        )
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


def _check(record: _Record) -> None:
    counts = record.counts
    if record.derived & _SUBTRACTED or not np.all(counts >= 0):
        fault = "a channel is negative" if np.any(counts < 0) else "a background was subtracted"
        fault = "a channel is not a number" if np.isnan(counts).any() else fault
        raise InputError(f"{fault}; give the spectrum as counted, with none taken off")
    if not 0 < record.live_time < np.inf:
        raise InputError("the spectrum has no live time; save it again with one")
    if not counts.any():
        raise InputError("the spectrum has no counts")
    if counts.max() >= _FULL:
        raise InputError(
            f"channel {counts.argmax()} is too full to be read exactly, with {_FULL:,} counts or "
            "more; give the count in shorter parts"
        )


def _caveats(record: _Record, kind: str | None) -> Iterator[str]:
    times = f"{record.live_time:g} s", f"{record.real_time:g} s"
    if np.any(record.counts % 1):
        yield "has fractions of counts. The errors assume raw Poisson counts"
    if record.derived:
        yield "marks this spectrum as derived from others. The errors assume raw Poisson counts"
    if record.kind not in ("foreground", "unlabelled"):
        yield f"labels this spectrum as {record.kind}, but it is used as the measurement"
    if 0 < record.real_time < record.live_time * 0.999:
        yield f"has a live time of {times[0]}, which was used, but a real time of only {times[1]}"
    if kind == "Radiacode XML" and record.live_time < record.real_time:
        yield f"gives only a real time, {times[1]}. The live time, {times[0]}, is an estimate"


def _edges(record: _Record, first_channel: int, calibration: Calibration | None) -> Floats:
    edges, channels = record.edges, first_channel + np.arange(len(record.counts) + 1.0)
    if calibration is not None and not isinstance(calibration, str):
        edges = np.asarray(polyval(channels - 0.5, [float(x) for x in calibration]))
    elif not len(edges):
        raise InputError(f"the spectrum has no energy calibration; {HOW_TO_CALIBRATE}")
    elif first_channel:
        edges = np.asarray(polyval(channels, record.polynomial if len(record.polynomial) else [0]))
    if len(edges) != len(channels) or not np.all(np.diff(edges) > 0) or edges[-1] <= 0:
        raise InputError("the energy calibration must rise from each channel to the next")
    return edges
