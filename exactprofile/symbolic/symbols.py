"""The package's symbols, which `subs` finds by their names."""

import sympy

from exactprofile.symbolic.sympy_balls import Expr


class _SameClass(type):
    """sympy takes two symbols for one only if their classes are equal and have one name."""

    __hash__ = type.__hash__  # Its caches must still tell the two classes apart.

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is sympy.Symbol


class Symbol(sympy.Symbol, metaclass=_SameClass):  # type: ignore[misc]
    """It equals sympy's symbol of the same name and assumptions, but `subs` needs only the name."""

    __slots__ = ()

    def _eval_subs(self, old: Expr, new: Expr) -> Expr:
        named = type(old) in (Symbol, sympy.Symbol)  # A Dummy is not known by its name.
        return new if named and old.name == self.name else super()._eval_subs(old, new)


def symbols(names: str, **assumptions: bool) -> Expr:
    """As `sympy.symbols`."""
    return sympy.symbols(names, cls=Symbol, **assumptions)


z = Symbol("z")  # With no assumptions, it is also the `Symbol("z")` that a user writes.
