"""Which measurements are at odds, once it is proved that no profile fits them all."""

from exactprofile.activity.search import Search
from exactprofile.arithmetic.precision import working
from exactprofile.proof.feasible_set import Claim, FeasibleSet, Weights

_MOST_TRIED = 12  # settings; each costs a search of its own


def conflict(profiles: FeasibleSet, refutation: Weights) -> tuple[int, ...]:
    """The numbers (from 1) of a few measurements that no profile fits together.

    The refutation's weights name some. Each is then left out, if the rest are still refuted
    within the same limits.
    """
    limits, experiment = profiles.limits, profiles.experiment
    if crossed := [i for i, span in enumerate(limits) if span.low > span.high]:
        guilty = crossed[:1]
    else:
        pairs = zip(refutation.upper, refutation.lower, strict=True)
        guilty = [i for i, weights in enumerate(pairs) if any(weights)]
    for suspect in list(guilty) if len(guilty) <= _MOST_TRIED else ():
        if rest := [i for i in guilty if i != suspect]:
            fewer = FeasibleSet(
                experiment, [limits[i] for i in rest], profiles.assumptions, [Claim(0)]
            )
            with working(fewer.bits):
                guilty = guilty if Search(fewer).refutation() is None else rest
    members = {id(m) for i in guilty for m in experiment.groups[i]}
    return tuple(i for i, m in enumerate(experiment.measurements, 1) if id(m) in members)
