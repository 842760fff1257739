"""The report of a fitted shape."""

from fractions import Fraction

from exactprofile.arithmetic.exact import exact_text
from exactprofile.methods.fits.fit import Estimate, Fit
from exactprofile.methods.sampling import depth_of_interest, table_depths
from exactprofile.report.data import Columns, fields_of
from exactprofile.report.layout import (
    page,
    rough,
    table,
)
from exactprofile.runtime.errors import InputError


def interval(x: Estimate, digits: int) -> str:
    """An estimate's interval."""
    return f"{x.lower:.{digits}g} to {x.upper:.{digits}g}"


def text(result: Fit) -> str:
    """The fitted shape, marked as an estimate."""
    rows = [
        (
            name,
            f"{x.value:.7g}",
            rough(x.sigma),
            interval(x, 7),
            "1/(s m^2)" if name == "total" else "m",
        )
        for name, x in {"total": result.total, **result.parameters}.items()
    ]
    chance = "" if result.p_value is None else f" (p = {result.p_value:.2g})"
    level = exact_text(100 * Fraction(repr(result.confidence)))
    rivals = [(name, rough(chi_square, 3)) for name, chi_square in result.rivals.items()]
    return page(
        result.warnings,
        f"Fitted {result.method} shape. This is an estimate: no digit is proved.\n"
        f"  rho(z) = {result.formula}",
        table(["", "value", "sigma", f"{level}% interval", "unit"], rows),
        f"Chi-square is {rough(result.chi_square, 3)}{chance}. "
        f"Degrees of freedom: {result.degrees_of_freedom}.",
        table(["also fits", "chi-square"], rivals) if rivals else "",
    )


def columns(result: Fit) -> Columns:
    """The fitted profile at even depths."""
    if result.method == "plane":
        raise InputError("a plane has no concentration to tabulate; --json gives its depth")
    depths = table_depths(depth_of_interest(result.problem))
    return {
        "depth (m)": list(map(float, depths)),
        "concentration (estimate)": result(depths).tolist(),
    }


def summary(result: Fit) -> str:
    """One line."""
    return f"{result.method}, estimated total {interval(result.total, 4)} 1/(s m^2)"


def data(result: Fit) -> dict[str, object]:
    """The JSON object."""
    return fields_of(result) | {"proved": False}
