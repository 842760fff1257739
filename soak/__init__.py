"""The seeded property tests at scale: `make soak`, or `python -m soak --help`."""

import sys
from pathlib import Path

# The generators and the oracles are those of the tests, under the names that the tests use.
sys.path.append(str(Path(__file__).parent.parent / "tests"))
