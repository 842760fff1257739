"""What a spectrum's file says, wherever SandiaSpecUtils would misread it without a word.

That library loads a truncated file, skips a channel that is no number, stops at a decimal comma,
knows only durations of the form PTnHnMnS, and discards the number of the first channel.
"""

import re
import struct
from contextlib import suppress

from exactprofile.reading.files import decode
from exactprofile.runtime.errors import InputError, quote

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
        for word in re.split(separator, " ".join(filter(None, part.groups())).strip()):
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
