"""The time of the checker in `bounds`, over that of the search that comes before it."""

import time
from pathlib import Path

import exactprofile
from exactprofile.proof.checker import check

EXAMPLES = Path(exactprofile.__file__).parent / "examples"
RUNS = {
    "field.toml": {"slices": ["0:2mm", "2mm:5mm", "5mm:1cm"]},
    "valley.toml": {"tail_length": "5 cm"},
    "concrete.toml": {"tail_length": "20 cm", "tail_from": "20 cm", "level": "0.1 Bq/g"},
    "fig7.toml": {},
}


def report():
    print("bounds          seconds  check over search")
    exactprofile.bounds(EXAMPLES / "fig3.toml")  # The imports count for neither.
    for name, arguments in RUNS.items():
        problem = exactprofile.load(EXAMPLES / name)
        start = time.process_time()
        certificate = exactprofile.bounds(problem, **arguments).certificate
        middle = time.process_time()
        check(certificate)
        checking, both = time.process_time() - middle, middle - start
        print(f"{name:15} {both:7.2f} {checking / (both - checking):18.2f}")
