"""Proved bounds on rho* - rho: for a class of profiles, and for a known one."""
