"""Run every benchmark, or those named: `python -m benchmarks [solves] [processes] [sites]`."""

import sys

from benchmarks import processes, sites, solves

for name in sys.argv[1:] or ["solves", "processes", "sites"]:
    {"solves": solves, "processes": processes, "sites": sites}[name].report()
    print()
