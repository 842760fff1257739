"""Closed forms that evaluate rightly.

sympy puts numbers into a formula piece by piece, so it rounds, cancels and divides by zero before
it sees the whole. A `Guarded` form keeps its arguments apart from its formula. It writes the
formula out for the arguments at hand, and finds its value in ball arithmetic.
"""

import builtins
from collections.abc import Callable
from functools import lru_cache

import sympy
from sympy.core.symbol import Str
from sympy.printing.pretty.stringpict import prettyForm
from sympy.printing.printer import Printer
from sympy.printing.str import StrPrinter

from exactprofile.symbolic import lambdified, recurrences
from exactprofile.symbolic.series import laurent, taylor, with_real_series
from exactprofile.symbolic.sympy_balls import (
    Combination,
    Constant,
    Expr,
    Written,
    exact_floats,
    real_value,
    with_its_digits,
)


def form(write: Callable[..., Expr], *arguments: Expr) -> Expr:
    """The guarded form whose formula is `write(*arguments)`.

    `write` is a module's function of sympy numbers and symbols. It is called again whenever they
    change, so it can choose the formula of a special case, or raise InputError.
    """
    return Guarded(_Recipe(write), *arguments)


def guarded(expression: Expr) -> Expr:
    """Any expression in elementary functions, E1, gammas and finite sums, guarded as a whole.

    A sum that ends before it starts is empty.
    """
    symbols = tuple(sympy.ordered(expression.free_symbols))
    return form(sympy.Lambda(symbols, exact_floats(expression)), *symbols)


def plain(expression: Expr) -> Expr:
    """The expression in sympy's own functions alone, with sums of known length written out."""
    if isinstance(expression, Guarded):
        return plain(expression.formula)
    if isinstance(expression, sympy.Sum) and len(expression.limits) == 1:
        index, first, last = expression.limits[0]
        if first.is_Integer and last.is_Integer:
            steps = map(sympy.Integer, range(first, last + 1))
            return sympy.Add(*(plain(expression.function.xreplace({index: n})) for n in steps))
    if expression.is_Add and expression.is_number and expression.has(Constant):
        return Combination(expression)
    if isinstance(expression, sympy.Eq):
        return sympy.Eq(*map(plain, expression.args), evaluate=False)
    parts = tuple(map(plain, expression.args))
    return expression if parts == expression.args else expression.func(*parts)


class _Recipe(sympy.Atom):  # type: ignore[misc]
    """A function that writes a formula, and the arguments in which to differentiate that."""

    write: Callable[..., Expr]
    partials: tuple[int, ...]

    def __new__(cls, write: Callable[..., Expr], partials: tuple[int, ...] = ()) -> Expr:
        recipe = super().__new__(cls)
        recipe.write, recipe.partials = write, partials
        return recipe

    def __getnewargs__(self) -> tuple[Expr, ...]:
        return self.write, self.partials

    def _hashable_content(self) -> tuple[Expr, ...]:
        if isinstance(self.write, sympy.Lambda):
            return self.write, self.partials
        return Str(f"{self.write.__module__}.{self.write.__name__}"), self.partials

    def _sympystr(self, _: Printer) -> str:
        return getattr(self.write, "__name__", "formula")


@lru_cache(maxsize=512)
def _formula(recipe: _Recipe, arguments: tuple[Expr, ...]) -> Expr:
    formula = _written(recipe.write, arguments)  # For a derivative too: this checks the domain.
    if not recipe.partials:
        return formula
    free = {place: _variable(arguments, place) for place in recipe.partials}
    point, (first, *others) = (
        tuple(free.get(i, x) for i, x in enumerate(arguments)),
        recipe.partials,
    )
    if first and recipe.write in recurrences.IN_BALLS:
        formula = recurrences.derivative(form, recipe.write, first, *point)
    else:
        formula = _written(recipe.write, point).diff(free[first])
    for place in others:
        formula = formula.diff(free[place])
    return _put(formula, {symbol: arguments[place] for place, symbol in free.items()})


def _variable(arguments: tuple[Expr, ...], place: int) -> Expr:
    """A symbol for that argument alone: itself if it can be, so that the formulas are cached."""
    x = arguments[place]
    alone = x.is_Symbol and x.is_real and sum(y.has(x) for y in arguments) == 1
    return x if alone else sympy.Dummy(real=True)


def _written(write: Callable[..., Expr], arguments: tuple[Expr, ...]) -> Expr:
    if isinstance(write, sympy.Lambda):
        return _put(write.expr, dict(zip(write.variables, arguments, strict=True)))
    return write(*arguments)


def _put(formula: Expr, values: dict[Expr, Expr]) -> Expr:
    """Substitute, with nan for E1(0) and its kin, since sympy takes E1(0) - E1(0) for 0."""
    calls = sympy.Basic.atoms(formula, sympy.expint, sympy.Ei, sympy.uppergamma)
    poles = {call: sympy.nan for call in calls if call.args[-1].xreplace(values).is_zero}
    return formula.xreplace(values | poles)


class Guarded(Written):
    """A closed form that prints as its formula, and whose `evalf` is right or raises InputError."""

    is_commutative = True
    is_Function = True  # `solve` looks into nothing else.

    def __new__(cls, recipe: _Recipe, *arguments: Expr) -> Expr:
        self = super().__new__(cls, recipe, *(sympy.sympify(x, strict=True) for x in arguments))
        if not self.is_number:
            return self
        formula = self.formula
        # As with sympy's own functions, Floats in give a Float out.
        if floats := sympy.Basic.atoms(self, sympy.Float):
            return real_value(formula, min(x._prec for x in floats))
        return formula if formula.is_Rational else self

    @property
    def formula(self) -> Expr:
        """The formula for these arguments."""
        return _formula(self.args[0], tuple(map(exact_floats, self.arguments)))

    @property
    def arguments(self) -> tuple[Expr, ...]:  # type: ignore[override]
        """What the formula is written for."""
        return tuple(self.args[1:])

    @property
    def recurrence(self) -> Expr:  # type: ignore[override]
        """A moment's own recurrence in balls, or None for any other form."""
        recipe = self.args[0]
        return None if recipe.partials else recurrences.IN_BALLS.get(recipe.write)

    @property
    def is_number(self) -> bool:
        return not self.free_symbols

    def _eval_evalf(self, prec: int) -> Expr:
        formula = self.formula  # A derivative may be free of the symbols that are left.
        return real_value(self if self.is_number else formula, prec) if formula.is_number else None

    def _eval_derivative(self, symbol: Expr) -> Expr:
        recipe, *arguments = self.args
        terms = [
            Guarded(_Recipe(recipe.write, (*recipe.partials, place)), *arguments) * x.diff(symbol)
            for place, x in enumerate(arguments)
            if x.has(symbol)
        ]
        return guarded(sympy.Add(*terms)) if len(terms) > 1 else sympy.Add(*terms)

    def subs(self, arg1: Expr, arg2: Expr = None, **options: Expr) -> Expr:
        """As sympy's, but a Decimal, such as the `value` of a rate, keeps its digits."""
        pairs = arg1 if arg2 is None else [(arg1, arg2)]
        if isinstance(pairs, dict):
            pairs = {old: with_its_digits(new) for old, new in pairs.items()}
        elif isinstance(pairs, list | tuple | zip):
            pairs = [(old, with_its_digits(new)) for old, new in pairs]
        return super().subs(pairs, **options)

    # Algebra looks through the guard.

    def _eval_subs(self, old: Expr, new: Expr) -> Expr:
        if old.is_real and new.is_number and new.has(sympy.I) and not new.is_real and self.has(old):
            return sympy.nan  # `solve` tries complex roots, and this rules them out.
        if old.is_Atom or any(x.has(old) for x in self.arguments):
            return None
        whole = self.formula if isinstance(self.args[0].write, sympy.Lambda) else plain(self)
        changed = whole.subs(old, new)
        return self if changed == whole else guarded(changed)

    def has(self, *patterns: Expr) -> bool:
        parts = [p for p in patterns if p is sympy.Sum or isinstance(p, sympy.FunctionClass)]
        parts += [p for p in patterns if isinstance(p, sympy.Function)]
        return bool(super().has(*patterns) or (parts and plain(self).has(*parts)))

    def atoms(self, *types: Expr) -> Expr:
        return plain(self).atoms(*types)

    def replace(self, *arguments: Expr, **options: Expr) -> Expr:
        whole = plain(self)
        changed = whole.replace(*arguments, **options)
        return self if changed == whole else changed

    def _eval_simplify(self, **options: Expr) -> Expr:
        return guarded(sympy.simplify(plain(self), **options))

    def expand(self, *arguments: Expr, **hints: Expr) -> Expr:
        # A matrix asks so for its entries, and inverts far sooner if each number stays whole.
        whole = self.is_number and not (arguments or hints)
        return self if whole else super().expand(*arguments, **hints)

    def _eval_expand_basic(self, **_: Expr) -> Expr:
        return plain(self)

    _eval_expand_func = _eval_expand_basic

    def _eval_rewrite(self, rule: Expr, _: Expr, **hints: Expr) -> Expr:
        return plain(self).rewrite(rule, **hints)

    def _eval_nseries(self, x: Expr, n: int, logx: Expr, cdir: int = 0) -> Expr:
        if (regular := taylor(self, x, n, plain)) is not None:
            return regular
        return laurent(plain(self), x, n, logx)

    def _eval_as_leading_term(self, x: Expr, logx: Expr, cdir: int) -> Expr:
        return with_real_series(plain(self), x).as_leading_term(x, logx=logx, cdir=cdir)

    # A printer takes the form for a single symbol, so within a larger one it brackets itself.

    def _code(self, printer: Printer) -> str:
        return _bracketed(printer, printer._print(plain(self)))

    _ccode = _cxxcode = _fcode = _julia = _octave = _mcode = _rcode = _rust_code = _code
    _javascript = _maple = _lambdacode = _sympyrepr = _code

    def _sympystr(self, printer: Printer) -> str:
        return _bracketed(printer, Readable(printer._settings).doprint(plain(self)))

    def _latex(self, printer: Printer, exp: str | None = None) -> str:
        code = _bracketed(printer, printer._print(plain(self)), r"\left({}\right)")
        return code if exp is None else f"{code}^{{{exp}}}"

    def _pretty(self, printer: Printer) -> Expr:
        picture = printer._print(plain(self))
        return prettyForm(*picture.parens()) if printer._print_level > 1 else picture

    # The code that lambdify writes calls back here, since the formula itself would cancel.

    def _call(self, printer: Printer, function: str) -> str:
        given = [x for x in self.arguments if not x.is_number]
        variables = sympy.symbols(f"x:{len(given)}", real=True, seq=True)
        unused = iter(variables)
        general = (x if x.is_number else next(unused) for x in self.arguments)
        number = lambdified.number_of(variables, exact_floats(self.func(self.args[0], *general)))
        name = printer._module_format(f"{lambdified.__name__}.{function}")
        return f"{name}({', '.join([str(number), *map(printer._print, given)])})"

    def _pythoncode(self, printer: Printer) -> str:
        return self._call(printer, "in_floats")

    _numpycode = _pythoncode

    def _mpmathcode(self, printer: Printer) -> str:
        return self._call(printer, "in_mpmath")


def _bracketed(printer: Printer, code: str, brackets: str = "({})") -> str:
    return brackets.format(code) if printer._print_level > 1 else code


class Readable(StrPrinter):  # type: ignore[misc]
    """Text that sympify reads back. To it, a bare `zeta` is Riemann's function."""

    def _print_Symbol(self, symbol: Expr) -> str:
        taken = symbol.name in sympy.__all__ or hasattr(builtins, symbol.name)
        return f"Symbol({symbol.name!r})" if taken else str(symbol.name)
