"""The report of `error`."""

from decimal import Decimal
from typing import TYPE_CHECKING

from exactprofile.arithmetic.exact import exact_text
from exactprofile.error_bounds.bounds import Bound
from exactprofile.error_bounds.factors import SYMBOLS
from exactprofile.report.layout import bound, confidence, page, paragraph, span, table

if TYPE_CHECKING:
    from exactprofile.api.error import ErrorBounds

_CAUSES = {
    "smoothness": "the polynomial's degree",
    "value": "value left at zeta",
    "slope": "slope left at zeta",
    "tail": "activity below zeta",
    "rates": "errors in the rates",
    "surface": "wrong surface condition",
}


def _formula(result: Bound) -> str:
    b, v, s, t, h = (f"{bound(result.factors[name])} {letter}" for name, letter in SYMBOLS.items())
    return f"{b} + {v} + {s} + min({t}, {h})"


def _known(value: Decimal | None) -> str:
    return "needs B" if value is None else bound(value)


def _analytic(result: "ErrorBounds") -> str:
    """The theory's bounds, which need only zeta and the degree, beside this design's own."""
    if result.analytic is None:
        return paragraph("The analytic bounds do not cover this problem (formula --theory).")
    surface = next((bound(x.constant) for x in result.depths if not x.depth), "-")
    own = bound(result.constant), surface, bound(result.total.constant)
    theirs = map(
        bound, (result.analytic.everywhere, result.analytic.surface, result.analytic.total)
    )
    rows = zip(("every depth", "the surface", "the total"), own, theirs, strict=True)
    return table(["per unit of B", "these angles", "any angles (analytic)"], rows)


def text(result: "ErrorBounds") -> str:
    """The theorem's statement with its numbers, and the actual error where it is known."""
    meanings = (
        f"|derivative {result.order} of rho| down to zeta",
        "|rho(zeta)|",
        "|rho'(zeta)|",
        "integral of |rho| below zeta",
        "|rho| below zeta",
    )
    assumed = [
        (letter, meaning, "not given (--derivative)" if size is None else bound(size))
        for letter, meaning, size in zip(
            SYMBOLS.values(), meanings, result.assumptions.values(), strict=True
        )
    ]
    causes = result.causes or {}
    parts = [(_CAUSES[name], _known(x), causes.get(name, "")) for name, x in result.parts.items()]
    integrals = [("total", result.total), *((span(s.top, s.bottom), s) for s in result.slices)]
    actual = "actual" if causes else ""
    chance = confidence(result.confidence)
    surface = ", and that of the wrong surface condition" if "surface" in result.parts else ""
    own_tail = "The bounds for the activity below zeta use this profile's own fall with depth. "
    step = max(len(result.depths) // 5, 1) if len(result.depths) > 20 else 1
    return page(
        result.warnings,
        f"Proved at every depth down to zeta, for degree {result.degree}:\n"
        f"  |rho* - rho| <= {_formula(result)}\n"
        f"plus the effect of the rates' errors{chance}{surface}.",
        table(["", "bounds", "assumed"], assumed),
        table(
            ["cause", "bound", actual],
            [*parts, ("all together", _known(result.bound), result.actual or "")],
        ),
        table(
            ["integral", "per unit of B", "bound", actual],
            [(name, bound(x.constant), _known(x.bound), x.actual or "") for name, x in integrals],
        ),
        table(
            ["depth (m)", "per unit of B"],
            [(exact_text(x.depth), bound(x.constant)) for x in result.depths[::step]],
        ),
        _analytic(result),
        paragraph(
            (own_tail if causes and result.parts["tail"] else "")
            + "Each constant per unit of B is within 5% of the error of some profile."
        ),
    )


def summary(result: "ErrorBounds") -> str:
    """One line."""
    if result.bound is None:
        return f"degree {result.degree}, at most {bound(result.constant)} per unit of B"
    chance = confidence(result.confidence)
    return f"degree {result.degree}, |rho* - rho| <= {bound(result.bound)}{chance}"
