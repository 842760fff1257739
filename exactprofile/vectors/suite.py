"""A suite of cases: how it is generated, and its JSON file."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from importlib import metadata
from itertools import cycle, islice
from typing import Any

from exactprofile.api.problem import Problem, ProblemLike, as_problem
from exactprofile.model.experiment import SYSTEMATIC_KEYS
from exactprofile.reading.arguments import DepthRange, Quantity, read_length, read_slices
from exactprofile.reading.files import check_version, reading
from exactprofile.report import suite as report
from exactprofile.report.result import Result
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, Notice, missing, quote, unknown
from exactprofile.runtime.sharing import spread
from exactprofile.runtime.version import __version__
from exactprofile.runtime.writing import write_text
from exactprofile.vectors.answers import answered
from exactprofile.vectors.cases import (
    DEFAULT_KINDS,
    FLAGS,
    KINDS,
    SINCE,
    Case,
    UnansweredCase,
    digest,
)
from exactprofile.vectors.export import EXPORTS
from exactprofile.vectors.grading import untested_kinds
from exactprofile.vectors.paper_curves import CURVES
from exactprofile.vectors.problem_cases import cases_of, has_stages
from exactprofile.vectors.random_cases import drawn

FORMAT = "exactprofile-vectors"
VERSION = max(SINCE.values())
FORMATS = ("json", *EXPORTS)
DEFAULT_COUNT = 1200

_STAGES = ("moment", "kernel", "moment", "solve", "moment", "profile", "moment")
_MIX = (*_STAGES, "ring", *_STAGES, "valley", *_STAGES, "laguerre", "curve")
_MAX_COUNT = 100_000
_SUFFIXES = {".csv": "csv", ".h": "c", ".c": "c", ".f90": "fortran"}


@dataclass(frozen=True, repr=False)
class Suite(Result):
    """Test cases, with the seed and the versions that made them. Index it by a case's id."""

    seed: int
    digits: int
    versions: Mapping[str, str]
    cases: tuple[Case, ...] = field(repr=False)
    warnings: tuple[Notice, ...] = field(default=(), compare=False)

    _text = report.text
    _summary = report.summary
    _data = report.data

    def __getitem__(self, id: str) -> Case:
        for case in self.cases:
            if case.id == id:
                return case
        raise InputError(f"the suite has no case with the id {quote(id)}")

    def __iter__(self) -> Iterator[Case]:
        return iter(self.cases)

    def text(self, format: str = "json") -> str:
        """The file, as `json`, `csv`, `c` or `fortran`. Only JSON can be read back."""
        if format not in FORMATS:
            raise unknown("format", format, FORMATS)
        cases = [case.data() for case in self.cases]
        head = {
            "format": FORMAT,
            # The oldest that will do, so that older releases can read what they know.
            "schema_version": max((SINCE[case.kind] for case in self.cases), default=1),
            "seed": self.seed,
            "digits": self.digits,
            "versions": dict(self.versions),
            "checksum": f"sha256:{digest(cases)}",
        }
        if format != "json":
            return EXPORTS[format](self.cases, head)
        start = json.dumps(head | {"flags": FLAGS}, indent=1).removesuffix("\n}")
        return f'{start},\n "cases": [\n' + ",\n".join(map(json.dumps, cases)) + "\n]}\n"

    def write(self, path: str | os.PathLike[str], format: str | None = None) -> None:
        """Write the file, whole or not at all. The format follows the suffix unless it is given."""
        suffix = os.fspath(path).lower().rpartition(".")[2]
        write_text(path, self.text(format or _SUFFIXES.get(f".{suffix}", "json")))


def suite_from(document: Mapping[str, Any], path: str | os.PathLike[str]) -> Suite:
    """The suite in a JSON file, if it is whole."""
    with reading(path, "vector file"):
        check_version(document, VERSION)
        if document["checksum"] != f"sha256:{digest(document['cases'])}":
            raise InputError("damaged vector file: the cases do not match the checksum")
        cases = tuple(map(Case.from_data, document["cases"]))
        if len({case.id for case in cases}) < len(cases):
            raise InputError("damaged vector file: an id is repeated")
        digits = limits.whole_number("digits", document["digits"], 1, limits.DIGITS)
        return Suite(document["seed"], digits, document["versions"], cases)


def read_kinds(kinds: str | Iterable[str] | None) -> tuple[str, ...]:
    """The kinds named, if any. `all` names every one."""
    lists = [kinds] if isinstance(kinds, str) else kinds or ()
    names = [name for text in lists for name in text.split(",")]
    for name in names:
        if name not in (*KINDS, "all"):
            raise unknown("kind", name, (*KINDS, "all"))
    return tuple(kind for kind in KINDS if kind in names or "all" in names)


def _case(digits: int, source: UnansweredCase | tuple[int, str, int]) -> Case:
    case = source if isinstance(source, UnansweredCase) else drawn(*source)
    return answered(case.kind, case.flags, case.inputs, digits)


def _own_cases(
    problem: Problem,
    slices: Sequence[tuple[Fraction, Fraction]],
    length: Quantity | None,
    laguerre: bool,
) -> list[UnansweredCase]:
    """The polynomial method's cases, which need a finite depth, and Laguerre's on request."""
    scale = read_length(length, density=problem.density)
    if not isinstance(problem.depth, Fraction):
        if scale is None:
            raise missing("depth", "depth must be finite here, unless you give a --length")
        return cases_of(problem, "user", slices, scale)
    if scale is None and laguerre:
        scale = problem.depth / 4
    unanswered = cases_of(problem, "user", slices)
    return unanswered + cases_of(problem, "user", slices, scale) if scale else unanswered


def _random_sources(seed: int, kinds: Sequence[str], count: int) -> Iterator[tuple[int, str, int]]:
    """The arguments with which each random case is drawn."""
    numbers = dict.fromkeys(kinds, 0)
    for kind in islice(cycle(kind for kind in _MIX if kind in kinds), count):
        yield seed, kind, numbers[kind]
        numbers[kind] += 1


def _check_kinds(problem: Problem, named: tuple[str, ...]) -> None:
    lacking = [kind for kind in named if kind != "solve"]
    if lacking and named != KINDS and not has_stages(problem):
        raise InputError(
            f"the geometry {problem.geometry} has no {' or '.join(lacking)} cases; "
            "it gives only its linear system, the kind solve"
        )


def generate_vectors(
    problems: "ProblemLike | Iterable[ProblemLike]" = (),
    *,
    seed: int = 0,
    digits: int = 50,
    count: int | None = None,
    kinds: str | Iterable[str] | None = None,
    slices: Iterable[DepthRange] = (),
    length: Quantity | None = None,
    executor: Executor | None = None,
) -> Suite:
    """Test cases with proved answers, for grading another program.

    Parameters
    ----------
    problems
        Your own problem, or a list of them. Without any, the suite has the paper's cases.
    seed
        The same seed gives the same suite.
    digits
        The digits to prove.
    count
        The number of drawn cases: 1200, or none beside your own problems.
    kinds
        The kinds of case, or `all`. By default, `moment`, `kernel`, `solve` and `profile`.
    slices
        Ranges of depth in metres, each a pair (top, bottom) or text such as `0:5mm`.
    length
        The length L in metres, with which your problems give cases of the Laguerre method too.
        If `kinds` names that method and there is no length, L is a quarter of the depth.
    executor
        Any `concurrent.futures.Executor`, to share out the work. It changes no result.

    Returns
    -------
    Suite
        Its `cases` have inputs in SI units that are exact in binary64, and proved outputs.

    >>> len(generate_vectors("fig3.toml", kinds="moment").cases)
    6
    """
    seed = limits.whole_number("seed", seed, 0, 2**64)
    digits = limits.whole_number("digits", digits, 1, limits.DIGITS)
    problems = [problems] if isinstance(problems, str | os.PathLike | Problem) else problems
    own, named, ends = list(map(as_problem, problems)), read_kinds(kinds), read_slices(slices)
    wanted = named or (DEFAULT_KINDS if length is None else (*DEFAULT_KINDS, "laguerre"))
    count = (0 if own else DEFAULT_COUNT) if count is None else count
    count = limits.whole_number("count", count, 0, _MAX_COUNT)
    bits = 4 * digits
    work = f"{count + 300:,} cases at {digits:,} digits"
    limits.check_time((count + 300) * 20 * bits * limits.multiplication_seconds(bits), work)
    if length is not None and not own:
        raise InputError("length applies to your own problems, and none is given")
    for problem in own:
        _check_kinds(problem, named)
    laguerre = "laguerre" in wanted and wanted != KINDS
    unanswered = [d for problem in own for d in _own_cases(problem, ends, length, laguerre)]
    if not own:
        unanswered = [d for curve in CURVES for d in cases_of(curve.problem(), "paper", ends)]
    sources: list[UnansweredCase | tuple[int, str, int]] = [
        d for d in unanswered if d.kind in wanted
    ]
    sources += _random_sources(seed, wanted, count)
    unique = {case.id: case for case in spread(partial(_case, digits), sources, executor, "Cases")}
    if not unique:
        offered = dict.fromkeys(case.kind for case in unanswered)
        raise InputError(f"there are no cases of that kind; there are {', '.join(offered)}")
    versions = {name: metadata.version(name) for name in ("mpmath", "python-flint", "gmpy2")}
    cases = sorted(unique.values(), key=lambda case: KINDS.index(case.kind))
    notices = tuple(x for problem in own for x in problem.notices(SYSTEMATIC_KEYS, "vectors"))
    others = dict.fromkeys(case.kind for case in unanswered if case.kind not in wanted)
    if others and own and not named:
        message = f"The {' and '.join(others)} cases were left out; --kind all gives them too."
        notices += (Notice("ignored", message),)
    if untested := untested_kinds(cases, () if named == KINDS else named):
        message = (
            f"No case of the kind {' or '.join(untested)} can fail in double precision: there is "
            "none, or rounding could change all its digits. Fewer or wider angles would test more."
        )
        notices += (Notice("untested", message),)
    return Suite(seed, digits, {"exactprofile": __version__} | versions, tuple(cases), notices)
