"""Tell a spectrum, or a vendor's report on one, from the bytes of its file."""

import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from exactprofile.runtime.errors import InputError

_REPORTS = {
    "a Genie report": rb"P E A K +(A N A L Y S I S|L O C A T E)|G A M M A +S P E C T R U M"
    rb"|Peak Analysis Report|Peak\s+ROI\s+ROI\s+Peak",
    "a GammaVision or Maestro report": rb"ORTEC +g +v|S U M M A R Y +O F +P E A K S"
    rb"|U N I D E N T I F I E D +P E A K|ROI ?#[^\n]*RANGE",
    "InterSpec's table of peaks": rb"Centroid,\s*Net_Area,",
}
_CHANNEL_LIST = rb"(?im)^\W*(channel|chan|ch)\b[^\n]{0,40}\b(counts?|data)\b[^\n]{0,20}\n\s*[01]\b"
_SPC_RECORD = 128  # bytes


def spectrum_format(data: bytes) -> str | None:
    """N42, SPE, CHN, CNF or SPC, if the file begins as one of them does."""
    start = data[:4096]
    if re.search(rb"<(\w+:)?(RadInstrumentData|N42InstrumentData)\b", start):
        return "N42"
    if re.match(rb"(\xef\xbb\xbf)?\s*\$[A-Z_]+:", start):
        return "SPE"
    if start[:4] in (b"\1\0\1\0", b"\1\0\5\0") or re.search(
        rb"(?m)^Spectrum(Name|Text)\s*:", start
    ):
        return "SPC"
    if start.startswith(b"\xff\xff") and b"\0" in start:
        return "CHN"
    return "CNF" if start.startswith(b"\0\4") and b"\0\0\0\0" in start else None


@contextmanager
def unless_spectrum(path: Path | None) -> Iterator[None]:
    """If a table cannot be read because it is a spectrum or a report, say what to do instead."""
    try:
        yield
    except InputError as error:
        data = b""
        with suppress(OSError, ValueError):
            if path and path.is_file():  # A pipe cannot be read twice.
                with path.open("rb") as file:
                    data = file.read(100_000)
        if path and (advice := _advice(data, error)):
            raise InputError(f"{path.name}: {advice}") from None
        raise


def _advice(data: bytes, error: InputError) -> str | None:
    command = "exactprofile peaks SPECTRUM --nuclide NAME > peaks.csv"
    if kind := spectrum_format(data):
        return f"this is a spectrum ({kind}), not a table; make one with {command}"
    text = data.replace(b"\0", b"")  # Reports are often in UTF-16.
    # These could be tables after all, so the first cause is kept.
    if re.search(_CHANNEL_LIST, text) and text.count(b"\n") > 100:
        return (
            "this looks like a spectrum, channel by channel; save it as N42, SPE, CHN, CNF or SPC, "
            f"and run {command} (read as a table, {error})"
        )
    for name, signature in _REPORTS.items():
        if re.search(signature, text):
            return (
                f"this looks like {name}; copy its peaks under the headings angle, energy, "
                "net_counts, counts_sigma and live_time, or start from the spectrum with "
                f"{command} (read as a table, {error})"
            )
    return None


def is_truncated(data: bytes, kind: str) -> bool:
    """Whether the file ends before its own header says that it should."""
    if kind == "N42":
        return not re.search(rb"</(\w+:)?(RadInstrumentData|N42InstrumentData)\s*>", data)
    if kind == "SPE":
        return _spe_is_truncated(data)
    if kind == "SPC" and not data.startswith(b"\1\0"):  # the form in text
        length = re.search(rb"(?m)^Length\s*:\s*(\d{1,9})", data)
        counts = re.findall(rb"\d+", data.partition(b"SpectrumText")[2])
        return bool(length and len(counts) < int(length[1]))
    if len(data) < 64:
        return True
    if kind == "CHN":
        # Four bytes a channel, between a header and a trailer that older files lack.
        trailer: int = len(data) - 32 - 4 * struct.unpack_from("<H", data, 30)[0]
        return trailer != 0 and trailer < 16  # The calibration is in its first 16 bytes.
    if kind == "CNF":
        return bool(len(data) < struct.unpack_from("<I", data, 10)[0])
    first, records = struct.unpack_from("<HH", data, 60)
    return bool(len(data) < (first - 1 + records) * _SPC_RECORD or len(data) % _SPC_RECORD)


def _spe_is_truncated(data: bytes) -> bool:
    counts = re.search(rb"\$DATA:\s*(\d{1,9})[ \t]+(\d{1,9})([^$]*)", data)
    if counts is None:
        return True
    # Some programs write the number of channels where the last one's index belongs.
    found, span = len(counts[3].split()), int(counts[2]) - int(counts[1])
    if found <= span and not (found == span and span % 64 == 0):
        return True
    # A cut inside the last number of a calibration would leave another number.
    last = data[data.rfind(b"$") :]
    terms = re.match(rb"\$MCA_CAL:\s*(\d)\s(.*)", last, re.DOTALL)
    return bool(terms and len(terms[2].split()) < int(terms[1]))
