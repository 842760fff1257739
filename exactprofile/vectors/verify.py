"""Check a program's results, a vector file, or a certificate."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from functools import partial
from pathlib import Path
from typing import Any

from exactprofile.activity.certificate import FORMAT, CertificateCheck, check_certificate
from exactprofile.inputs.reading.documents import read_document
from exactprofile.runtime.errors import InputError
from exactprofile.vectors.cases import Case
from exactprofile.vectors.grading import Grade, grade_results, prove_afresh, summarized
from exactprofile.vectors.outputs import call_for_results, read_results
from exactprofile.vectors.suite import Suite, read_kinds, spread, suite_from


def verify(
    reference: Suite | str | os.PathLike[str],
    results: Callable[[Case], Any] | str | os.PathLike[str] | None = None,
    *,
    kinds: str | Iterable[str] | None = None,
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
        Only these kinds of case.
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
    if not isinstance(reference, Suite):
        if Path(reference).suffix.lower() in (".csv", ".h", ".f90"):
            raise InputError(f"{reference}: give the vectors as JSON first, and then the results")
        document = read_document(reference)
        if document.get("format") == FORMAT:
            if results is not None or kinds:
                raise InputError(f"{reference} is a certificate, and takes no results and no kind")
            return check_certificate(document, reference)
        reference = suite_from(document, reference)
    wanted = read_kinds(kinds)
    cases = [case for case in reference.cases if case.kind in wanted]
    if not cases:
        raise InputError(f"the suite has no case of the kind {' or '.join(wanted)}")
    if results is None:
        return summarized(spread(partial(prove_afresh, reference.digits), cases, executor))
    found = call_for_results(results, cases) if callable(results) else read_results(Path(results))
    return grade_results(cases, {case.id for case in reference.cases}, found)
