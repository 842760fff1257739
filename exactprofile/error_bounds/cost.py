"""How long `error` will take, so that too long a run is refused before it starts."""

from exactprofile.arithmetic.exact import ZERO
from exactprofile.arithmetic.precision import precision, working
from exactprofile.kernel.models import Panels
from exactprofile.methods.system import System

_TAIL_PANELS = 20


def check_cost(system: System) -> None:
    """A heuristic: each term of each kernel's pieces is made for every pixel, and is then used
    at a number of depths that grows with the degree."""
    kernels, size = system.data.kernels, system.basis.size
    with working(system.first_bits(30)):
        bits = precision() // 3
        panels = len(Panels.covering(kernels, ZERO, system.basis.reach, bits).edges) + _TAIL_PANELS
        uses = sum(100 * len(kernel.offsets) + 4 * size for kernel in kernels)
        system.check_cost(panels * bits / 2 * uses)
