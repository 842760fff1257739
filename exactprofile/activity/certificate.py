"""A file that holds a problem, its bounds and their weights; and its check, which needs no LP."""

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any

from flint import arb

from exactprofile.activity.assumptions import read_assumptions
from exactprofile.activity.level import LevelEntry, Witness, assumed_end, holds
from exactprofile.arithmetic.balls import ball
from exactprofile.arithmetic.exact import decimal_text, exact_text
from exactprofile.arithmetic.precision import working
from exactprofile.model.assumptions import Assumptions
from exactprofile.model.experiment import Experiment
from exactprofile.proof.duality import proves
from exactprofile.proof.feasible_set import Claim, FeasibleSet, Weights
from exactprofile.proof.scope import scope
from exactprofile.reading.arguments import read_concentration, read_confidence, read_depth
from exactprofile.reading.documents import check_version, reading
from exactprofile.reading.problems import read_experiment
from exactprofile.runtime.errors import InputError, quote
from exactprofile.runtime.progress import track
from exactprofile.runtime.results import Result
from exactprofile.runtime.version import __version__
from exactprofile.statistics.rate_limits import EARLIER_ASSUMPTIONS, VERSION, rate_limits

FORMAT = "exactprofile-certificate"
_SIGNS = {"upper": 1, "lower": -1}
_MAX_EXPONENT = 10**7


@dataclass(frozen=True)
class Entry:
    """A claim, the bound stated for the activity itself, and the weights that prove it."""

    claim: Claim
    bound: Decimal
    weights: Weights


@dataclass(frozen=True)
class Certificate:
    """Everything that a set of bounds rests on. `entries` are lower and upper bounds in pairs,
    the total's first; or one refutation."""

    problem: Experiment
    confidence: Fraction
    assumptions: Assumptions
    entries: Sequence[Entry]
    level: LevelEntry | None = None

    @property
    def scope(self) -> str:
        """The profiles that its statements are about."""
        return scope(self.problem, self.assumptions, self.confidence)

    def text(self) -> str:
        """The JSON document."""
        problem, peak = self.problem, self.assumptions.peak
        ring = problem.has_rings
        document: dict[str, Any] = {
            "format": FORMAT,
            "schema_version": VERSION,
            "made_by": f"exactprofile {__version__}",
            "problem": {
                "geometry": problem.geometry,
                "area": exact_text(problem.area),
                "depth": exact_text(problem.depth)
                if isinstance(problem.depth, Fraction)
                else "inf",
                "calibration_error": exact_text(problem.calibration_error),
                "measurements": [
                    m.setting.as_keys(ring) | m.data_keys() for m in problem.measurements
                ],
            },
            "confidence": exact_text(self.confidence),
            "falling": self.assumptions.falling,
            "max_concentration": _text(peak),
            "tail_length": _text(self.assumptions.tail_length),
            "tail_from": exact_text(self.assumptions.tail_from),
            "consistent": bool(self.entries[0].claim.sign),
        }
        if document["consistent"]:
            pairs = zip(self.entries[::2], self.entries[1::2], strict=True)
            document["total"], *document["slices"] = (_interval(*pair) for pair in pairs)
        else:
            document["refutation"] = _weights_data(self.entries[0].weights)
        if self.level is not None:
            document["level_depth"] = {
                "level": exact_text(self.level.level),
                "upper": _text(self.level.end) or "inf",
                "lower_proof": _witness_data(self.level.lower),
                "upper_proof": _witness_data(self.level.upper),
            }
        return json.dumps(document, indent=1) + "\n"


def _text(value: Fraction | None) -> str | None:
    return None if value is None else exact_text(value)


def _witness_data(witness: Witness | None) -> dict[str, Any] | None:
    if witness is None:
        return None
    depths = {"depth": exact_text(witness.depth), "at": exact_text(witness.at)}
    return depths | _weights_data(witness.weights)


def _weights_data(weights: Weights) -> dict[str, list[str]]:
    return {
        f"on_{side}_limits": list(map(decimal_text, values))
        for side, values in vars(weights).items()
    }


def _interval(lower: Entry, upper: Entry) -> dict[str, Any]:
    bottom = lower.claim.bottom
    return {
        "top": exact_text(lower.claim.top),
        "bottom": "inf" if bottom is None else exact_text(bottom),
        "lower": decimal_text(lower.bound),
        "upper": decimal_text(upper.bound),
        "lower_weights": _weights_data(lower.weights),
        "upper_weights": _weights_data(upper.weights),
    }


@dataclass(frozen=True)
class Check:
    """One statement of a certificate, and whether its weights prove it."""

    statement: str
    proved: bool


@dataclass(frozen=True, repr=False)
class CertificateCheck(Result):
    """The verdict on a certificate, whose statements are about any profile of its `scope`."""

    _report = "certificate"

    passed: bool
    scope: str
    checks: tuple[Check, ...]

    def __bool__(self) -> bool:
        return self.passed


def check_certificate(
    document: Mapping[str, Any], path: str | os.PathLike[str]
) -> CertificateCheck:
    """Prove each statement again from the problem and the weights alone."""
    with reading(path, "certificate"):
        check_version(document, VERSION)
        certificate, version = _parse(document), document["schema_version"]
        claims = [entry.claim for entry in certificate.entries]
        problem, level = certificate.problem, certificate.confidence
        spans = rate_limits(problem.measurements, level, version=version)
        profiles = FeasibleSet(problem, spans, certificate.assumptions, claims)
        proofs = (certificate.level.lower, certificate.level.upper) if certificate.level else ()
        for weights in [x.weights for x in certificate.entries] + [x.weights for x in proofs if x]:
            if {len(weights.upper), len(weights.lower)} != {len(profiles.low)}:
                raise InputError(f"a list of weights must have {len(profiles.low)} items")
    with working(profiles.bits):
        entries = track(certificate.entries, "Proofs", len(certificate.entries))
        checks = tuple(Check(_statement(entry), _holds(profiles, entry)) for entry in entries)
        checks += _level_checks(profiles, certificate.level) if certificate.level else ()
    passed = all(check.proved for check in checks)
    return CertificateCheck(
        passed, certificate.scope + _earlier_rules(certificate, version), checks
    )


def _earlier_rules(certificate: Certificate, version: int) -> str:
    """What an older certificate assumes beyond its scope, if that changes a limit on a rate."""
    if version == VERSION:
        return ""
    data = certificate.problem.measurements, certificate.confidence
    limits = {v: rate_limits(*data, version=v) for v in range(version, VERSION + 1)}
    more = [EARLIER_ASSUMPTIONS[v] for v in range(version, VERSION) if limits[v] != limits[v + 1]]
    rules = f" (by the rules of format version {version}, whose limits assume more than today's: "
    return f"{rules}{'; '.join(more)})" if more else ""


def _level_checks(profiles: FeasibleSet, entry: LevelEntry) -> tuple[Check, ...]:
    level, checks = exact_text(entry.level), []
    if entry.lower is not None:
        statement = f"rho > {level} somewhere at or below {exact_text(entry.lower.depth)} m"
        checks.append(Check(statement, holds(profiles, entry.level, -1, entry.lower)))
    if entry.end is not None:
        end = assumed_end(profiles, entry.level)
        if entry.upper is not None:
            end = entry.upper.depth if holds(profiles, entry.level, 1, entry.upper) else None
        statement = f"rho <= {level} below {exact_text(entry.end)} m"
        checks.append(Check(statement, end is not None and end <= entry.end))
    return tuple(checks)


def _statement(entry: Entry) -> str:
    claim = entry.claim
    if not claim.sign:
        return "there is no such profile"
    bottom = "inf" if claim.bottom is None else exact_text(claim.bottom)
    where = "total" if claim == Claim(claim.sign) else f"{exact_text(claim.top)} to {bottom} m"
    return f"{where} {'<=' if claim.sign > 0 else '>='} {decimal_text(entry.bound)}"


def _holds(profiles: FeasibleSet, entry: Entry) -> bool:
    claim, weights = entry.claim, entry.weights
    if entry.bound.is_infinite():
        return (entry.bound > 0) == (claim.sign > 0)
    if claim.sign < 0 and entry.bound <= 0:
        return True
    if claim.sign > 0 and entry.bound >= profiles.assumptions.bound(claim.top, claim.bottom):
        return True
    return proves(
        profiles,
        claim,
        weights,
        claim.sign * arb(str(entry.bound)) * ball(profiles.calibration(claim.sign)),
    )


def _decimal(text: Any, *, finite: bool = True) -> Decimal:
    try:
        number = Decimal(text) if isinstance(text, str | int) else Decimal(repr(text))
    except InvalidOperation:
        number = Decimal("nan")
    if (
        number.is_nan()
        or (finite and number.is_infinite())
        or abs(number.adjusted()) > _MAX_EXPONENT
    ):
        raise InputError(f"{quote(text)} is not a usable number")
    return number


def _weights(data: Mapping[str, Any]) -> Weights:
    return Weights(*(tuple(map(_decimal, data[f"on_{side}_limits"])) for side in _SIGNS))


def _bounds(parts: Sequence[Mapping[str, Any]]) -> list[Entry]:
    entries = []
    for i, part in enumerate(parts):
        bottom = None if part["bottom"] == "inf" else read_depth(part["bottom"], "bottom")
        top = read_depth(part["top"], "top")
        if (bottom is not None and bottom <= top) or (not i and (top or bottom is not None)):
            raise InputError("a slice must run downward, and the total from 0 to inf")
        for side in ("lower", "upper"):
            bound = _decimal(part[side], finite=False)
            entries.append(
                Entry(Claim(_SIGNS[side], top, bottom), bound, _weights(part[f"{side}_weights"]))
            )
    return entries


def _parse(document: Mapping[str, Any]) -> Certificate:
    keys = document["problem"]
    if set(keys) - {"calibration_error"} != {
        "geometry",
        "area",
        "depth",
        "measurements",
    } or not isinstance(keys["measurements"], list):
        raise InputError(
            "its problem must have just geometry, area, depth and a list of measurements"
        )
    if not isinstance(document["falling"], bool) or not isinstance(document["consistent"], bool):
        raise InputError("falling and consistent must be true or false")
    if document["consistent"]:
        entries = _bounds([document["total"], *document["slices"]])
    else:
        entries = [Entry(Claim(0), Decimal(0), _weights(document["refutation"]))]
    assumed = (document.get(key) for key in ("tail_length", "tail_from"))
    assumptions = read_assumptions(
        None, document["falling"], document["max_concentration"], *assumed
    )
    level = _level(document["level_depth"]) if "level_depth" in document else None
    confidence = read_confidence(document["confidence"])
    return Certificate(read_experiment(keys), confidence, assumptions, entries, level)


def _level(data: Mapping[str, Any]) -> LevelEntry:
    lower, upper = (
        None if x is None else Witness(read_depth(x["depth"]), read_depth(x["at"]), _weights(x))
        for x in (data["lower_proof"], data["upper_proof"])
    )
    end = None if data["upper"] == "inf" else read_depth(data["upper"])
    return LevelEntry(read_concentration(data["level"], "level", None), end, lower, upper)
