"""The profiles that a set of bounds is taken over, in words."""

from collections.abc import Mapping
from decimal import ROUND_FLOOR
from fractions import Fraction

from exactprofile.arithmetic.exact import exact_text, rounded, terminating
from exactprofile.model.assumptions import Knowledge
from exactprofile.model.display import BECQUERELS, GAMMA_RAYS
from exactprofile.model.experiment import Setup


def scope(
    setup: Setup, knowledge: Knowledge, confidence: Fraction, typed: Mapping[str, str] = {}
) -> str:
    """Every hypothesis of the proof. `typed` has the user's own words for some quantities."""
    si = BECQUERELS if setup.in_becquerels else GAMMA_RAYS

    def depth(name: str, value: Fraction) -> str:
        return typed.get(name) or si.depth.exact(value)

    assumed = ["is nowhere negative"]
    if isinstance(setup.depth, Fraction):
        assumed.append(f"is zero below {depth('depth', setup.depth)}")
    if knowledge.falling:
        assumed.append("never rises with depth")
    if knowledge.tail_length is not None:
        length = depth("tail_length", knowledge.tail_length)
        where = f" below {depth('tail_from', knowledge.tail_from)}" if knowledge.tail_from else ""
        assumed.append(f"falls at least as fast as exp(-z/({length})){where}")
    if knowledge.peak is not None:
        peak = typed.get("max_concentration") or si.concentration.exact(knowledge.peak)
        assumed.append(f"is at most {peak}")
    kind = f"{_percent(confidence)} limits" if setup.statistical else "hard limits"
    return (
        f"profile that {', '.join(assumed)}, and gives rates within the data's {kind}"
        f"{_errors_of_the_setup(setup)}"
    )


def _errors_of_the_setup(setup: Setup) -> str:
    settings = [group[0].setting for group in setup.groups]
    errors = {
        "a calibration that is": {setup.calibration_error},
        "efficiencies that are each": {x.efficiency_error / x.efficiency for x in settings},
        "a mu that is": {x.mu_error / x.mu for x in settings},
    }
    clauses = []
    for subject, shares in errors.items():
        if any(shares):
            size = (
                _percent(*shares) if len(shares) == 1 else "the error stated for each measurement"
            )
            clauses.append(f"{subject} right to {size}")
    text = f", with {' and '.join(clauses)}" if clauses else ""
    if valleys := sorted({x.kernel_error for x in settings if x.window}):
        sizes = " or ".join(map(_percent, valleys))
        text += f", if the valley's kernel is right to {sizes} (which is measured, not proved)"
    return text


def _percent(share: Fraction) -> str:
    """Rounded down where its decimals do not end, which can only weaken the statement."""
    ends = terminating(100 * share) is not None
    return f"{exact_text(100 * share if ends else Fraction(rounded(100 * share, 3, ROUND_FLOOR)))}%"
