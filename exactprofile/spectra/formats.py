"""Tell a spectrum, or a vendor's report on one, from the bytes of its file."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from exactprofile.runtime.errors import InputError

_REPORTS = {
    "a Genie report": rb"P E A K +(A N A L Y S I S|L O C A T E)|G A M M A +S P E C T R U M"
    rb"|Peak Analysis Report|Peak\s+ROI\s+ROI\s+Peak",
    "a GammaVision or Maestro report": rb"ORTEC +g +v|S U M M A R Y +O F +P E A K S"
    rb"|U N I D E N T I F I E D +P E A K|ROI ?#[^\n]*RANGE",
}
_CHANNEL_LIST = rb"(?im)^\W*(channel|chan|ch)\b[^\n]{0,40}\b(counts?|data)\b[^\n]{0,20}\n\s*[01]\b"
_SIGNATURES = {
    "N42": rb"(?s).*<(\w+:)?(RadInstrumentData|N42InstrumentData)\b",
    "Radiacode XML": rb"(?s).*<ResultDataFile\b",
    "SPE": rb"\s*\$[A-Z_]+:",
    "Amptek MCA": rb"\s*<<PMCA SPECTRUM>>",
    "SPC": rb"\x01\0[\x01\x05]\0|(?s:.*\n)?Spectrum(Name|Text)\s*:",
    "PCF": rb"(?s)..DHS.*\0",
    "CHN": rb"(?s)\xff\xff.*\0",
    "CNF": rb"(?s)\0\x04.*\0{4}",
}


def spectrum_format(data: bytes) -> str | None:
    """The format of spectra that the file begins as, if it is one that we can tell."""
    start = data[:4096]
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")  # It may be in UTF-16.
    found = (kind for kind, x in _SIGNATURES.items() if re.match(x, start) or re.match(x, text))
    return next(found, None)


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
