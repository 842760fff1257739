"""Check a program's results, a vector file, or a certificate."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path

from exactprofile.api.certificate import CertificateCheck, check_certificate
from exactprofile.reading.certificates import FORMAT
from exactprofile.reading.files import read_document, reading
from exactprofile.runtime.errors import InputError, quote
from exactprofile.runtime.sharing import spread
from exactprofile.vectors import grading
from exactprofile.vectors.answers import rescaled
from exactprofile.vectors.cases import KINDS, Case
from exactprofile.vectors.grading import Grade
from exactprofile.vectors.outputs import call_for_results, read_results
from exactprofile.vectors.precisions import DOUBLE, Precision
from exactprofile.vectors.suite import Suite, read_kinds, suite_from


def verify(
    reference: Suite | str | os.PathLike[str],
    results: Callable[[Case], object] | str | os.PathLike[str] | None = None,
    *,
    kinds: str | Iterable[str] | None = None,
    bits: int = 53,
    strict: bool = False,
    executor: Executor | None = None,
) -> Grade | CertificateCheck:
    """Grade a program's results against a suite, or prove a suite or a certificate afresh.

    Parameters
    ----------
    reference
        A suite, or the name of a vector file or of a certificate.
    results
        The name of a table with the columns id, value and index, in SI units; or a function that
        takes a case and returns its outputs.
    kinds
        Only these kinds of case. By default, or with `all`, every kind that the suite has.
    bits
        The bits in the significand of the program's numbers: 24 for single precision, 53 for
        double, 64 for extended and 113 for quadruple. The allowed errors scale as 2^-bits.
    strict
        Fail if some kind is wholly untested: none of its cases could have failed.
    executor
        Any `concurrent.futures.Executor`, to share out the work. It changes no result.

    Returns
    -------
    Grade or CertificateCheck
        The verdict, which is true if everything passed, so that `assert verify(...)` works. The
        reference values are proved, and the allowed errors are estimates.

    >>> from exactprofile import generate_vectors
    >>> suite = generate_vectors(["fig3.toml"], kinds="moment")
    >>> verify(suite, lambda case: case.expected[0].float64).passed
    True
    """
    precision = Precision.of(bits)
    if results is None and precision != DOUBLE:
        raise InputError("bits is the precision of a program under test, so give its results too")
    if results is None and strict:
        raise InputError("strict applies to a program under test, so give its results too")
    if not isinstance(reference, Suite):
        if Path(reference).suffix.lower() in (".csv", ".h", ".f90"):
            raise InputError(f"{reference}: give the vectors as JSON first, and then the results")
        document = read_document(reference)
        if document.get("format") == FORMAT:
            if results is not None or kinds:
                raise InputError(f"{reference} is a certificate, and takes no results and no kind")
            return check_certificate(document, reference)
        reference = suite_from(document, reference)
    named = read_kinds(kinds)
    wanted = named or KINDS
    cases = [case for case in reference.cases if case.kind in wanted]
    if not cases:
        raise InputError(
            f"the suite has no case of the kind {' or '.join(wanted)}; "
            "write the vectors with that --kind, or with --kind all"
        )
    if results is None:
        prove = partial(grading.prove_afresh, reference.digits)
        return grading.summarized(spread(prove, cases, executor, "Cases"))
    # Doubles are graded with whatever digits there are, and the grade says that they are too few.
    if precision != DOUBLE and grading.is_too_coarse(cases, precision):
        remedy = grading.too_few_digits(precision)
        raise InputError(f"the vectors have {reference.digits} digits, {remedy}")
    found = call_for_results(results, cases) if callable(results) else read_results(Path(results))
    if precision != DOUBLE:
        cases = spread(partial(_rescaled, precision), cases, executor, "Cases")
    grade = grading.grade_results(cases, {case.id for case in reference.cases}, found, precision)
    untested = grading.untested_kinds(cases, () if named == KINDS else named, precision)
    passed = grade.passed and not (strict and untested)
    return replace(grade, passed=passed, untested_kinds=untested, strict=strict)


def _rescaled(precision: Precision, case: Case) -> Case:
    with reading(f"case {quote(case.id)}", "inputs"):
        return rescaled(precision, case)
