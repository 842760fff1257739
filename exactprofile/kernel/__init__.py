"""The kernel k(z) of a measurement, whose rate is the integral of rho(z) k(z)."""
