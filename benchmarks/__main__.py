"""Run every benchmark, or those that are named, as in `python -m benchmarks solves sites`."""

import sys

from benchmarks import overhead, processes, sites, solves, tables

BENCHMARKS = {
    "solves": solves,
    "overhead": overhead,
    "processes": processes,
    "sites": sites,
    "tables": tables,
}

for name in sys.argv[1:] or BENCHMARKS:
    BENCHMARKS[name].report()
    print()
