"""A suite as CSV, as a C header and as a Fortran module, all with the same flat inputs."""

import math
import re
import struct
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate
from typing import Any

from exactprofile.arithmetic.exact import decimal_text
from exactprofile.runtime.writing import csv_text
from exactprofile.vectors.cases import FLAGS, KINDS, Case

_LAYOUT = """\
Inputs, as one list of doubles (in SI units and radians, unless marked deg or keV):
  moment   j, a, height, depth
  kernel   n, degree, area, depth, then n times: angle, mu, efficiency, pixels, heights...
  solve    n, the matrix row by row, the right-hand side
  profile  as kernel, then n rates, has_value, value, has_slope, slope,
           the number of slices, and the top and bottom of each
  ring     degree, area, depth, mu, efficiency, air_mu, pixels, heights...,
           the number of covers, the thickness and mu of each, inner_deg, outer_deg,
           the number of entries in the response, the angle (deg) and value of each
  valley   as ring up to its covers, then energy, valley_from, valley_to (keV), own_valley
  laguerre as profile, with the length in place of the depth
  curve    as profile, then the number of depths, and the depths
Outputs, by index from 0:
  moment   I_j
  kernel   K_ij row by row
  solve    the unknowns
  profile  c_0 to c_degree, the total, each slice
  ring     K_0 to K_degree
  valley   K_0 to K_degree
  laguerre as profile
  curve    the profile at each depth
The kinds profile and laguerre judge the coefficients of z^j, and so allow the errors of that
basis. The kind curve allows only what the rates themselves leave open.
Print the columns id,index,value, and grade them with
  exactprofile verify vectors.json results.csv
where vectors.json is this suite in JSON, made with the same options.
Add --bits if the program does not work in double precision."""
_CSV_HEADING = "id,kind,flags,index,inputs,value,radius,float64,allowed_error"
_PER_STATEMENT = 200  # values; Fortran limits the lines of one statement


def _comment(head: Mapping[str, Any], mark: str) -> str:
    versions = ", ".join(f"{name} {version}" for name, version in head["versions"].items())
    lines = [f"Test vectors, seed {head['seed']}, made by {versions}.", head["checksum"], ""]
    lines += [*_LAYOUT.splitlines(), "Flags:", *(f"  {flag}: {why}" for flag, why in FLAGS.items())]
    return "".join(f"{mark} {_harmless(line)}".rstrip() + "\n" for line in lines)


def _harmless(text: str) -> str:
    """Text that can end no string and no comment."""
    return re.sub(r"[^ \w.,:;()+-]", "_", text, flags=re.ASCII)


def _csv(cases: Sequence[Case], head: Mapping[str, Any]) -> str:
    rows: list[Sequence[object]] = [_CSV_HEADING.split(",")]
    for case in cases:
        inputs = " ".join(map(float.hex, case.flat_inputs()))
        for index, x in enumerate(case.expected):
            start = [case.id, case.kind, " ".join(case.flags), index, "" if index else inputs]
            proved = map(decimal_text, (x.value, x.radius))
            rows.append([*start, *proved, x.float64.hex(), decimal_text(x.allowed_error)])
    return csv_text(rows)


def _pools(cases: Sequence[Case]) -> tuple[dict[str, list[float]], list[int], list[int]]:
    """All inputs and all outputs end to end, and where each case's begin."""
    inputs = [case.flat_inputs() for case in cases]
    outputs = [x for case in cases for x in case.expected]
    pools = {
        "inputs": [value for flat in inputs for value in flat],
        "expected": [x.float64 for x in outputs],
        "allowed_error": [float(x.allowed_error) for x in outputs],
    }
    starts = accumulate(map(len, inputs), initial=0)
    return pools, list(starts), list(accumulate((len(c.expected) for c in cases), initial=0))


def _lines(items: Sequence[str], each: int, joint: str) -> str:
    return joint.join(", ".join(items[i : i + each]) for i in range(0, len(items), each))


def _c(cases: Sequence[Case], head: Mapping[str, Any]) -> str:
    pools, inputs, outputs = _pools(cases)

    def literal(value: float) -> str:
        return value.hex() if math.isfinite(value) else "-" * (value < 0) + "INFINITY"

    arrays = "".join(
        f"static const double ep_{name}[] = {{\n"
        + _lines(list(map(literal, pool)), 4, ",\n")
        + "\n};\n"
        for name, pool in pools.items()
    )
    rows = "".join(
        f'{{"{_harmless(case.id)}", EP_{case.kind.upper()}, "{_harmless(" ".join(case.flags))}", '
        f"ep_inputs + {inputs[i]}, {len(case.expected)}, "
        f"ep_expected + {outputs[i]}, ep_allowed_error + {outputs[i]}}},\n"
        for i, case in enumerate(cases)
    )
    return f"""{_comment(head, "//")}#ifndef EXACTPROFILE_VECTORS_H
#define EXACTPROFILE_VECTORS_H
#include <math.h>

#define EP_CASE_COUNT {len(cases)}
#define EP_MAX_OUTPUTS {max(len(case.expected) for case in cases)}

enum ep_kind {{ {", ".join(f"EP_{kind.upper()}" for kind in KINDS)} }};

struct ep_case {{
    const char *id;
#ifdef __cplusplus
    enum ep_kind kind;
#else
    int kind; // an ep_kind; as an int, a switch over only some kinds draws no warning
#endif
    const char *flags;
    const double *inputs;
    int output_count;
    const double *expected, *allowed_error;
}};

{arrays}static const struct ep_case ep_cases[EP_CASE_COUNT] = {{
{rows}}};
#endif
"""


def _data_statements(name: str, items: Sequence[str], each: int) -> str:
    return "".join(
        f"  data {name}({i + 1}:{i + len(part)}) / &\n    "
        + _lines(part, each, ", &\n    ")
        + " /\n"
        for i in range(0, len(items), _PER_STATEMENT)
        if (part := items[i : i + _PER_STATEMENT])
    )


def _fortran(cases: Sequence[Case], head: Mapping[str, Any]) -> str:
    """Fortran has no hex floats, so the doubles go in as their bit patterns."""
    pools, inputs, outputs = _pools(cases)
    texts = {
        "ep_id": [_harmless(case.id) for case in cases],
        "ep_kind": [case.kind for case in cases],
        "ep_flags": [_harmless(" ".join(case.flags)) for case in cases],
    }
    declarations, data, functions = "", "", ""
    for name, items in texts.items():
        width = max(map(len, items))
        declarations += f"  character(len={width}), protected :: {name}(ep_case_count)\n"
        data += _data_statements(name, [f"'{item}'" for item in items], 1)
    for name, starts in (("input_start", inputs), ("output_start", outputs)):
        declarations += f"  integer, private :: {name}(ep_case_count + 1)\n"
        data += _data_statements(name, [str(start + 1) for start in starts], 10)
    for name, pool in pools.items():
        bits = [struct.unpack("q", struct.pack("d", value + 0.0))[0] for value in pool]
        declarations += f"  integer(int64), private :: {name}_bits({len(pool)})\n"
        data += _data_statements(f"{name}_bits", [f"{value}_int64" for value in bits], 4)
        start = "input_start" if name == "inputs" else "output_start"
        functions += f"""  function ep_{name}(i) result(values)
    integer, intent(in) :: i
    real(real64), allocatable :: values(:)
    values = transfer({name}_bits({start}(i):{start}(i + 1) - 1), [0.0_real64])
  end function
"""
    return f"""{_comment(head, "!")}module exactprofile_vectors
  use, intrinsic :: iso_fortran_env, only: int64, real64
  implicit none
  integer, parameter :: ep_case_count = {len(cases)}
{declarations}{data}contains
{functions}end module exactprofile_vectors
"""


EXPORTS: dict[str, Callable[[Sequence[Case], Mapping[str, Any]], str]] = {
    "csv": _csv,
    "c": _c,
    "fortran": _fortran,
}
