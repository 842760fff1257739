"""What a test case is."""

import hashlib
import json
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

from exactprofile.arithmetic.balls import Entry, midpoint
from exactprofile.arithmetic.enclosure import Enclosure
from exactprofile.arithmetic.exact import decimal_text
from exactprofile.runtime.errors import InputError

# The version of the file format that brought each kind. Its place is its number in C.
SINCE = {"moment": 1, "kernel": 1, "solve": 1, "profile": 1, "ring": 2, "valley": 2, "laguerre": 2}
SINCE |= {"curve": 3}
KINDS = tuple(SINCE)
# Released programs answer every case of a default suite, so this list must never grow.
DEFAULT_KINDS = ("moment", "kernel", "solve", "profile")
WINDOW = ("energy", "valley_from", "valley_to", "own_valley")  # the inputs that only a valley has
INPUT_BITS = 200  # with which an input is found, before it is rounded to a double
BEYOND = "beyond-binary64"
BEYOND_PRECISION = "beyond-precision"  # takes its place in a grade at another precision
FLAGS = {
    "paper": "From a figure of Van Siclen's paper, with the inputs rounded to binary64.",
    "user": "From a user's problem file, with the inputs rounded to binary64.",
    "random": "Drawn from the seed, in ordinary ranges.",
    "cancellation": "R is far above zeta, so the terms of the closed form cancel.",
    "tiny-attenuation": "a zeta is tiny, so differences of gamma functions cancel.",
    "huge-attenuation": "a zeta is huge: the integrand is a spike, and exp(a R) may overflow.",
    "grazing": "An angle is within a degree of the horizon.",
    "high-degree": "A high power of z, or many unknowns.",
    "near-underflow": "The answer is near or below the smallest normal binary64 number.",
    "zero-last-column": "The last column has a zero, by which term elimination must not divide.",
    "multi-pixel": "A measurement sums several heights.",
    "several-lines": "mu and the efficiency differ between measurements.",
    "known-surface": "The value or the slope at the surface is given.",
    "air": "The air between the ground and the detector attenuates.",
    "covered": "Inactive layers lie on the ground, and displace air.",
    "angular-response": "The detector's efficiency depends on the polar angle.",
    "horizon": "The ring reaches 90 degrees. With no air or cover, k is infinite at z = 0.",
    "thin-ring": "The ring's two angles are close, so the terms of the closed form cancel.",
    "narrow-window": "The valley's window is narrow, so the terms of its cross-section cancel.",
    BEYOND: "Binary64 cannot answer: rounding may change every digit, or it is out of range.",
}


@dataclass(frozen=True)
class Expected(Enclosure):
    """A proved output, its correctly rounded double, and what a backward-stable program may miss
    it by. `condition` is its relative condition number, an estimate; None for an output of 0."""

    float64: float
    allowed_error: Decimal
    condition: float | None


@dataclass(frozen=True)
class UnansweredCase:
    """A case without its answer."""

    kind: str
    flags: tuple[str, ...]
    inputs: dict[str, Any]


@dataclass(frozen=True)
class Case:
    """`inputs` has floats, whole numbers, None and tuples of them. `expected` goes by index."""

    id: str
    kind: str
    flags: tuple[str, ...]
    inputs: Mapping[str, Any]
    expected: tuple[Expected, ...]

    def data(self) -> dict[str, Any]:
        """The case as it stands in the JSON file."""
        outputs = [
            {
                "value": decimal_text(x.value),
                "radius": decimal_text(x.radius),
                "float64": x.float64.hex(),
                "allowed_error": decimal_text(x.allowed_error),
                "condition": x.condition,
            }
            for x in self.expected
        ]
        return {
            "id": self.id,
            "kind": self.kind,
            "flags": list(self.flags),
            "inputs": mapped(self.inputs, float, float.hex),
            "expected": outputs[0] if self.kind == "moment" else outputs,
        }

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Case":
        """The inverse of `data`."""
        if data["kind"] not in KINDS or not isinstance(data["id"], str):
            raise ValueError("a case has an unknown kind, or no id")
        outputs = [data["expected"]] if data["kind"] == "moment" else data["expected"]
        expected = tuple(
            Expected(
                value=Decimal(x["value"]),
                radius=Decimal(x["radius"]),
                float64=float.fromhex(x["float64"]),
                allowed_error=Decimal(x["allowed_error"]),
                condition=x["condition"],
            )
            for x in outputs
        )
        inputs = mapped(data["inputs"], str, float.fromhex)
        return cls(data["id"], data["kind"], tuple(data["flags"]), inputs, expected)

    def flat_inputs(self) -> list[float]:
        """The inputs as one list of doubles, in the layout of the CSV, C and Fortran exports."""
        x = self.inputs
        if self.kind == "moment":
            return [float(x["j"]), x["a"], x["height"], x["depth"]]
        if self.kind == "solve":
            return [float(len(x["rhs"])), *(v for row in x["matrix"] for v in row), *x["rhs"]]
        if self.kind in ("ring", "valley"):
            flat = [x[name] for name in ("degree", "area", "depth", "mu", "efficiency", "air_mu")]
            flat += [len(x["heights"]), *x["heights"], *_counted(x["covers"])]
            if self.kind == "valley":
                flat += [x[name] for name in WINDOW]
            else:
                flat += [x["inner_deg"], x["outer_deg"], *_counted(x["response"])]
            return list(map(float, flat))
        extent = x["length" if self.kind == "laguerre" else "depth"]
        flat = [len(x["angles"]), x["degree"], x["area"], extent]
        settings = zip(x["angles"], x["mu"], x["efficiency"], x["heights"], strict=True)
        for *setting, heights in settings:
            flat += [*setting, len(heights), *heights]
        if self.kind != "kernel":
            flat += x["rates"]
            for known in (x["surface_value"], x["surface_slope"]):
                flat += [known is not None, known or 0]
            flat += _counted(x["slices"])
        if self.kind == "curve":
            flat += [len(x["depths"]), *x["depths"]]
        return list(map(float, flat))


def _counted(pairs: Sequence[Sequence[float]]) -> list[float]:
    return [len(pairs), *(value for pair in pairs for value in pair)]


def mapped(value: Any, kind: type, change: Callable[[Any], Any]) -> Any:
    """A copy of nested inputs, in which each value of the type `kind` is changed."""
    if isinstance(value, Mapping):
        return {key: mapped(item, kind, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return tuple(mapped(item, kind, change) for item in value)
    return change(value) if isinstance(value, kind) else value


def digest(data: object) -> str:
    """SHA-256 of JSON with sorted keys and no spaces."""
    text = json.dumps(data, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def case_id(kind: str, inputs: Mapping[str, Any]) -> str:
    """The id depends on the inputs alone, so it means the same case in every suite."""
    return f"{kind}-{digest(mapped(inputs, float, float.hex))[:12]}"


def nearest_double(value: Fraction) -> float:
    """The correctly rounded double of an exact number, infinite on overflow."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def as_double(value: Entry) -> float:
    """An input of a case, which must be within the range of binary64."""
    double = nearest_double(midpoint(value))
    if math.isinf(double) or (value != 0 and not double):
        raise InputError("the problem has a number outside the range of binary64")
    return double


def flags_of(origin: str, features: Mapping[str, bool]) -> tuple[str, ...]:
    """The flag of a case's origin, and those of the features that it has."""
    return tuple(dict.fromkeys([origin, *(flag for flag, holds in features.items() if holds)]))
