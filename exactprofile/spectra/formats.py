"""The format of a spectrum's file, and what it says wherever SandiaSpecUtils would misread it.

That library loads a truncated file, skips a channel that is no number, stops at a decimal comma,
knows only durations of the form PTnHnMnS, and discards the number of the first channel.
"""

import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from exactprofile.reading.files import decode
from exactprofile.runtime.errors import InputError, quote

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
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"
_DURATION = r"P(?:0+Y)?(?:0+M)?(?:(#)D)?(?:T(?:(#)H)?(?:(#)M)?(?:(#)S)?)?|(#)".replace("#", _NUMBER)
_SECONDS = 86400, 3600, 60, 1, 1
_SPE_DATA = r"\$DATA:\s*(\d{1,9})[ \t]+(\d{1,9})([^$]*)"
# The parts of each text format that must hold only numbers, and what may separate them.
_NUMERIC = {
    "N42": (r"<(?:\w+:)?(?:ChannelData|CoefficientValues)\b[^>]*(?<!/)>([^<]*)", r"[\s,]+"),
    "SPE": (r"\$(?:DATA|MEAS_TIM|ENER_FIT|MCA_CAL):([^$]*)", r"(?i)(?:\s|[km]eV)+"),
    "SPC": (r"(?s)SpectrumText *:?(.*)", r"[\s,]+"),
    "TKA": (r"(?s)(.+)", r"\s+"),
    "Radiacode XML": (r"<(?:DataPoint|Coefficient|MeasurementTime)>([^<]*)", r"\s*\n\s*"),
    "Amptek MCA": (r"(?:<<DATA>>([^<]*)|LIVE_TIME -(.*))", r"\s+"),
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


def checked(data: bytes, kind: str | None) -> tuple[bytes, int]:
    """The file in a form that the library reads rightly, and the number of its first channel."""
    text = None
    if kind not in ("CHN", "CNF", "PCF") and not data.startswith(b"\1\0"):
        with suppress(InputError):
            text = decode(data)
    if _text_is_truncated(text, kind) if text else _is_truncated(data, kind):
        raise InputError(f"this {kind} file is truncated; copy or save it again")
    if text is None:
        return data, struct.unpack_from("<H", data, 28)[0] if kind == "CHN" else 0
    if kind in _NUMERIC:
        _check_numbers(text, *_NUMERIC[kind])
    if kind == "N42":
        times = r"(<(?:\w+:)?\w*(?:Live|Real)Time(?:Duration)?\b[^>]*(?<!/)>)\s*([^<\s][^<]*)"
        text = re.sub(times, lambda x: f"{x[1]}PT{_seconds(x[2].strip()):.6f}S", text)
    channels = re.search(_SPE_DATA, text) if kind == "SPE" else None
    if channels and len(channels[3].split()) > int(channels[2]) - int(channels[1]) + 1:
        raise InputError(f"$DATA holds more than its channels {channels[1]} to {channels[2]}")
    return text.lstrip().encode(), int(channels[1]) if channels else 0


def _check_numbers(text: str, parts: str, separator: str) -> None:
    for part in re.finditer(parts, text):
        numbers = " ".join(filter(None, part.groups())).strip()
        # Where spaces alone part two numbers of a line, a comma within one is a decimal comma.
        spaced = "," in separator and re.search(r"\d[ \t]+[-+\d]", numbers)
        for word in re.split(r",?\s+|,$" if spaced else separator, numbers):
            if word and not re.fullmatch(_NUMBER, word):
                line = text.count("\n", 0, text.find(word, part.start())) + 1
                raise InputError(f"line {line}: {quote(word)} is not a number; save the file again")


def _seconds(duration: str) -> float:
    """An ISO 8601 duration, without months or years, which have no fixed length."""
    parts = re.fullmatch(_DURATION, duration.replace(",", "."))
    if parts is None:
        raise InputError(f"the duration {quote(duration)} cannot be read; write it as in PT3600S")
    return sum(float(x) * unit for x, unit in zip(parts.groups(), _SECONDS, strict=True) if x)


def _is_truncated(data: bytes, kind: str | None) -> bool:
    """Whether a binary file ends before its own header says that it should."""
    if kind not in ("CHN", "CNF", "PCF", "SPC"):
        return False
    if len(data) < 64:
        return True
    if kind == "CHN":
        # Four bytes a channel, between a header and a trailer that older files lack.
        trailer: int = len(data) - 32 - 4 * struct.unpack_from("<H", data, 30)[0]
        return trailer != 0 and trailer < 16  # The calibration is in its first 16 bytes.
    if kind == "CNF":
        return bool(len(data) < struct.unpack_from("<I", data, 10)[0])
    if kind == "PCF":  # Its spectra follow a header of 1 record, or 82 with deviation pairs.
        header = 82 if data[256:].startswith(b"DeviationPairs") else 1
        return bool((len(data) - 256 * header) % (256 * max(int.from_bytes(data[:2], "little"), 1)))
    first, records = struct.unpack_from("<HH", data, 60)
    return bool(len(data) < (first - 1 + records) * 128 or len(data) % 128)


def _text_is_truncated(text: str, kind: str | None) -> bool:
    if kind == "N42":
        return not re.search(r"</(\w+:)?(RadInstrumentData|N42InstrumentData)\s*>", text)
    if kind == "Radiacode XML":
        stated = sum(map(int, re.findall(r"<NumberOfChannels>(\d{1,9})", text)))
        return (
            len(re.findall(r"<DataPoint>\s*[^<\s]", text)) < stated or "</ResultDataF" not in text
        )
    if kind == "Amptek MCA":
        return "<<END>>" not in text
    if kind == "SPC":
        length = re.search(r"(?m)^Length\s*:\s*(\d{1,9})", text)
        counts = re.findall(r"[^\s,:]+", text.partition("SpectrumText")[2])
        return bool(length and len(counts) < int(length[1]))
    if kind != "SPE":
        return False
    if (channels := re.search(_SPE_DATA, text)) is None:
        return True
    # Some programs write the number of channels where the last one's index belongs.
    found, span = len(channels[3].split()), int(channels[2]) - int(channels[1])
    if found <= span and not (found == span and span % 64 == 0):
        return True
    # A cut inside the last number of a calibration would leave another number.
    terms = re.match(r"(?s)\$MCA_CAL:\s*(\d)\s(.*)", text[text.rfind("$") :])
    return bool(terms and len(terms[2].split()) < int(terms[1]))
