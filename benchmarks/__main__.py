"""Run every benchmark, or those named: `python -m benchmarks [solves] [processes]`."""

import sys

from benchmarks import processes, solves

for name in sys.argv[1:] or ["solves", "processes"]:
    {"solves": solves, "processes": processes}[name].report()
    print()
