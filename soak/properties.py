"""Every property. The weights add up to 100,000, and are lower where a problem costs more."""

from soak import activity, errors, fits, kernels, limits, matrices, solves, units
from soak.runner import Property

PROPERTIES = [
    Property(matrices.elimination, 20_000),
    Property(kernels.rates, 25_000),
    Property(units.conversions, 5_000),
    Property(limits.stated_errors, 35_000),
    Property(limits.backgrounds, 5_000),
    Property(solves.recovery, 5_000),
    Property(solves.enclosures, 1_000),
    Property(errors.analytic, 2_000),
    Property(errors.error_constants, 200),
    Property(errors.error_bounds, 200),
    Property(errors.promised_digits, 200),
    Property(activity.totals, 400),
    Property(activity.levels, 200),
    Property(activity.refutations, 300),
    Property(fits.fitted_intervals, 500),
]
