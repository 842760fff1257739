"""The package's symbols, which `subs` finds by their names."""

import sympy

from exactprofile.symbolic.sympy_balls import Expr


class Symbol(sympy.Symbol):  # type: ignore[misc]
    """It equals sympy's symbol of the same name and assumptions, but `subs` needs only the name.

    sympy hashes and sorts by the name of the class, so that must be `Symbol` too.
    """

    __slots__ = ()
    __hash__ = sympy.Symbol.__hash__

    def __eq__(self, other: Expr) -> bool:
        return _is_named(other) and self._hashable_content() == other._hashable_content()

    def _eval_subs(self, old: Expr, new: Expr) -> Expr:
        return new if _is_named(old) and old.name == self.name else super()._eval_subs(old, new)


def _is_named(other: Expr) -> bool:
    """A Dummy has a name too, but is not known by it."""
    return type(other) in (Symbol, sympy.Symbol)


def symbols(names: str, **assumptions: bool) -> Expr:
    """As `sympy.symbols`."""
    return sympy.symbols(names, cls=Symbol, **assumptions)


z = Symbol("z")  # With no assumptions, it is also the `Symbol("z")` that a user writes.
