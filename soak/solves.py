"""Every linear method in every arithmetic, against quadrature and Arb's own solver."""

from fractions import Fraction
from itertools import compress, pairwise, product
from random import Random

from flint import arb, arb_mat
from generators import survey, text, with_data
from oracles import as_ball, exact
from precise import BITS, kernel, moments

from exactprofile import Problem, solve
from exactprofile.arithmetic.precision import working
from exactprofile.methods.registry import METHODS

Rows = list[list[arb]]

_PROVED = [{"arithmetic": name} for name in ("mpmath", "rational", "ball")]
_LIMITED = [{"arithmetic": f"float{bits}"} for bits in (32, 64, 80, 128)] + [{"precision": 20}]
_LENGTHS = 130  # below which a Laguerre function is lost in the oracle's error


def _least_squares(rows: Rows, rhs: list[arb], conditions: Rows) -> list[arb]:
    """By Lagrange's multipliers. Each condition ends with its value."""
    fixed, values = [x[:-1] for x in conditions], [x[-1] for x in conditions]
    size, matrix = len(rows[0]), arb_mat(rows)
    if len(rows) + len(fixed) > size:
        normal = (matrix.transpose() * matrix).tolist()
        rows = [row + [x[j] for x in fixed] for j, row in enumerate(normal)]
        fixed = [x + [0] * len(fixed) for x in fixed]
        rhs = (arb_mat([rhs]) * matrix).entries()
    return arb_mat(rows + fixed).solve(arb_mat([[x] for x in rhs + values])).entries()[:size]


def _nonnegative(rows: Rows, rhs: list[arb]) -> list[arb]:
    """The best of the solutions for every choice of layers that are held at zero."""

    def misfit(levels: list[arb]) -> arb:
        residuals = arb_mat(rows) * arb_mat([levels]).transpose() - arb_mat([rhs]).transpose()
        return sum(x * x for x in residuals.entries()).mid()

    choices = []
    for free in product([0, 1], repeat=len(rows[0])):
        kept = [list(compress(row, free)) for row in rows]
        levels = iter(_least_squares(kept, rhs, []) if any(free) else ())
        choices.append([next(levels) if x else arb(0) for x in free])
    return min((x for x in choices if min(x) >= 0), key=misfit)


def enclosures(r: Random) -> None:
    """The unknowns, the total and a slice hold the exact solution for arbitrary rates."""
    method, count = r.choice(["polynomial", *METHODS]), r.randint(1, 4)
    keys = survey(r, count)
    data = [{"rate": f"{r.uniform(-1, 9):.6f}", "sigma": r.randint(1, 9)} for _ in range(count)]
    depth = Fraction(text(10 ** r.uniform(-2, 0.5) / float(keys["mu"])))
    size, part = r.choice([count, r.randint(1, count)]), (depth / 7, depth / 2)
    if method == "voxel-paper" and keys.get("air_mu") == 0:
        keys["air_mu"] = "0.01"
    known = [] if "voxel" in method else [j for j in (0, 1) if r.random() < 0.3]
    keys |= {("surface_value", "surface_slope")[j]: "0.7" for j in known}
    given = Problem(**with_data(keys, data), depth=depth)
    with working(BITS):
        kernels = [kernel(given, m.setting) for m in given.measurements]
        if "voxel" in method:
            options, conditions = {"layers": size}, []
            layers = list(pairwise(depth * i / size for i in range(size + 1)))
            rows = [
                [
                    k(exact(a)) * exact(b - a) if "paper" in method else moments(k, 1, a, b)[0]
                    for a, b in layers
                ]
                for k in kernels
            ]
            sums = [
                [exact(max(min(b, bottom) - max(a, top), 0)) for a, b in layers]
                for top, bottom in ((0, depth), part)
            ]
        else:
            damped, zeta = method == "laguerre", exact(depth)
            size += len(known) + 2 * (not damped)
            options = {"degree": size - 1, "length": depth if damped else None}
            decay, end = (1 / zeta, _LENGTHS * depth) if damped else (arb(0), depth)
            rows = [
                moments(lambda z, k=k: k(z) * (-decay * z).exp(), size, 0, end) for k in kernels
            ]
            sums = [moments(lambda z: (-decay * z).exp(), size, *x) for x in ((0, end), part)]
            conditions = [
                [*([[1], [-decay, 1]][j] + [0] * size)[:size], exact("0.7")] for j in known
            ]
            if not damped:
                conditions.append([*(zeta**j for j in range(size)), 0])
                conditions.append([*(j * zeta ** (j - 1) for j in range(size)), 0])
        rows = [[x / cells["sigma"] for x in row] for row, cells in zip(rows, data, strict=True)]
        rhs = [exact(cells["rate"]) / cells["sigma"] for cells in data]
        linear = method != "voxel-nonnegative"
        truth = _least_squares(rows, rhs, conditions) if linear else _nonnegative(rows, rhs)
        truth += (arb_mat(sums) * arb_mat([truth]).transpose()).entries()
    digits = r.choice([3, 8])
    for choice in [*_PROVED, r.choice(_LIMITED)] if linear else [{}]:
        if choice in _LIMITED and size > 4:
            choice = {"arithmetic": "float128"}  # The others would mostly be refused.
        found = solve(given, digits, method=method, slices=[part], **options, **choice)
        unknowns = found.coefficients or [x.concentration for x in found.layers]
        with working(BITS):
            for x, y in zip([*unknowns, found.total, found.slices[0].total], truth, strict=True):
                assert as_ball(x).overlaps(y), (choice, x, y)
            assert truth[-2].rad() <= abs(truth[-2]).mid() / 10**digits, "the oracle is too blunt"


def recovery(r: Random) -> None:
    """A profile of the method's own form comes back, within enclosures of the promised width."""
    method, count = r.choice(["polynomial", "laguerre", "voxel"]), r.randint(1, 7)
    keys, size = survey(r, count), r.choice([count, r.randint(1, count)])
    depth = Fraction(text(10 ** r.uniform(-2, 0.7) / float(keys["mu"])))
    truth = [r.randint(1, 9) / depth ** (j * (method != "voxel")) for j in range(size)]
    polynomial = " + ".join(f"({c})*z^{j}" for j, c in enumerate(truth))
    if method == "voxel":
        options = {"layers": size}
        keys["profile"] = [
            (depth * i / size, depth * (i + 1) / size, c) for i, c in enumerate(truth)
        ]
    elif method == "laguerre":
        options = {"degree": size - 1, "length": depth}
        keys["profile"] = f"({polynomial})*exp(-z/({depth}))"
    else:
        options = {"degree": size + 1}
        keys |= {"profile": f"({polynomial})*(z - {depth})^2", "cutoff": depth}
        for _ in range(2):
            truth = [x - depth * y for x, y in zip([0, *truth], [*truth, 0], strict=True)]
    digits = r.choice([2, 10, 30, 60])
    found = solve(
        Problem(**keys, depth=depth), digits, method=method, **options, **r.choice(_PROVED)
    )
    unknowns = found.coefficients or [x.concentration for x in found.layers]
    for x, c in zip(unknowns, truth, strict=True):
        assert c in x and (x.digits >= digits or not c), (x, c)
