"""Numbers with units, from text or from Python values, read exactly into SI."""

import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

from exactprofile.arithmetic.exact import ONE, ZERO, Angle
from exactprofile.arithmetic.expression import PI, Expression, Node
from exactprofile.arithmetic.foreign import NOT_FINITE, exact_ratio, held_value
from exactprofile.arithmetic.precision import bits_for
from exactprofile.reading import units
from exactprofile.reading.decimal_marks import with_decimal_point
from exactprofile.reading.files import BACKSLASH
from exactprofile.reading.formulas import NUMBER, parse, parse_decimal, plain
from exactprofile.reading.units import Dimension, unit_key
from exactprofile.runtime import limits
from exactprofile.runtime.errors import InputError, LimitError, quote

V = TypeVar("V", covariant=True)

# 2.81*10^2 is a numeral like 2.81e2, and has its last typed place; it is no formula.
_TIMES_TEN = r"\s*[*xX]\s*10\s*(?:\^|\*\*)\s*[({]?([+-]?[0-9]+)[)}]?"
_NUMERAL = re.compile(rf"([+-]?[0-9]*\.?[0-9]+\.?){_TIMES_TEN}|[+-]?{NUMBER}")
# Text that would parse as a formula, though its writer meant something else.
_NO_NUMBERS = {
    NOT_FINITE: "is not a finite number",
    r".*(\+\s*/?\s*-|\u00b1).*": "holds a value and its error; give the error a column or key",
    r"[0-9.]+([+-][0-9.]+)+(\s*[a-z]+)?": "is a range or a date, where one number should be",
    r"[0-9]+/[0-9]+/[0-9]+": "is a date, where a number should be",
    r"\(\s*[0-9.]+\s*\)": "may be an accountant's negative number; write it without brackets",
    r"=.*": "is a formula with no stored value; open the workbook in a spreadsheet, and save it",
}
_CLOCK = re.compile(r"(?:(\d{1,5}) days?, )?(\d{1,6}):([0-5]\d):([0-5]\d(?:\.\d{1,9})?)")
_SMALLEST_SCALE = Fraction(1, 10**limits.SCALE)
_MAX_UNIT_LENGTH = 24
_GASES_BELOW = 30  # kg/m^3
_LARGEST_BITS = bits_for(limits.EXPONENT + 1)


@dataclass(frozen=True, slots=True)
class AnnotatedValue:
    """A value with what its surroundings say of it.

    `unit` comes from its heading or its cell's format, and holds unless the value has its own.
    `mark` is its file's decimal mark. An error is stated as `sigmas` standard deviations.
    """

    value: object
    unit: str = ""
    mark: str | None = None
    sigmas: Fraction = ONE

    def __str__(self) -> str:
        return str(self.value)


def annotated(value: object) -> AnnotatedValue:
    """The value with what its surroundings say of it, which may be nothing."""
    return value if isinstance(value, AnnotatedValue) else AnnotatedValue(value)


class TypedNumber(NamedTuple, Generic[V]):
    """A number, the unit that it came in, and half a unit of its last typed place."""

    value: V
    unit: str = ""
    resolution: Fraction = ZERO

    @property
    def is_share(self) -> bool:
        """Whether it came in % or as a fraction."""
        return self.unit in units.SHARE.units


# Its value and its resolution are in SI units.
Measured: TypeAlias = TypedNumber[Fraction]


def is_infinite(value: object) -> bool:
    """Whether a value says 'without end'."""
    return re.fullmatch(r"'\+?(inf|infinity|oo|\u221e)'", quote(value).lower()) is not None


def as_text(value: object) -> str:
    """A scalar as its writer would have typed it. A float gives its shortest decimal."""
    if isinstance(value, list | tuple):
        raise InputError("give one number, or a value of its own in each of the measurements")
    if value is None or isinstance(value, bool | Mapping):
        raise InputError(f"{quote(value)} is not a number")
    try:
        text = str(value)
    except ValueError:
        raise InputError("the number is too long for Python to print; give it as text") from None
    return text if isinstance(value, str) or not hasattr(value, "_mpf_") else _mpf_text(value)


def _mpf_text(value: Any) -> str:
    # str() would cut an mpmath number to the precision that happens to be set.
    digits = int(value._mpf_[3] * 0.30103)
    if digits <= 16 or not hasattr(value, "context"):
        return str(value) if digits > 16 else repr(float(value))
    return str(value.context.nstr(value, digits))


def read_typed(value: object, dimension: Dimension) -> TypedNumber[Expression]:
    """Split a value into a number, one of the dimension's units, and its last typed place."""
    if not isinstance(value, AnnotatedValue):
        return _typed(value, dimension, None)
    typed = _typed(value.value, dimension, value.mark)
    if typed.unit or not value.unit or isinstance(typed.value, Node):
        return typed
    if not dimension.has(value.unit):
        raise _unknown_unit(value.unit, dimension)
    return TypedNumber(typed.value, unit_key(value.unit), typed.resolution)


def _unknown_unit(unit: str, dimension: Dimension) -> InputError:
    if dimension.by_mass is not None and dimension.by_mass.has(unit):
        return InputError(f"the unit {quote(unit.strip())} needs a density; give that key")
    slip = ", or mend the number" if re.fullmatch(r"[A-Za-z]\d\d+", unit.strip()) else ""
    return InputError(f"unknown unit {quote(unit.strip())}; use {dimension.hint}{slip}")


def _typed(value: object, dimension: Dimension, mark: str | None) -> TypedNumber[Expression]:
    if not isinstance(value, str) and (ratio := exact_ratio(value)) is not None:
        whole = isinstance(value, numbers.Integral)
        return TypedNumber(_within_range(ratio), "", Fraction(1, 2) if whole else ZERO)
    text = with_decimal_point(plain(as_text(value)), mark)
    match = _NUMERAL.match(text)
    rest = text[match.end() :] if match else ""
    unit = unit_key(rest) if rest else ""
    if match and (not rest or unit in dimension.units):
        number = parse_decimal(f"{match[1]}e{match[2]}" if match[2] else match[0])
        return TypedNumber(
            Fraction(*number.as_integer_ratio()), unit, _half_unit(number.as_tuple()[2])
        )
    for pattern, fault in _NO_NUMBERS.items():
        if re.fullmatch(pattern, text, re.IGNORECASE):
            raise InputError(f"{quote(text)} {fault}")
    if match and re.fullmatch(r"\s*(1?/)?\s*(?!pi)[A-Za-z%][A-Za-z0-9/^ -]*", rest, re.IGNORECASE):
        raise _unknown_unit(rest, dimension)
    cuts = range(max(1, len(text) - _MAX_UNIT_LENGTH), len(text))
    cut = next((i for i in cuts if _starts_unit(text, i, dimension)), len(text))
    try:
        return TypedNumber(parse(text[:cut]), unit_key(text[cut:]))
    except LimitError:
        raise
    except InputError as error:
        reason = "" if text[:1].isalpha() or not text else f": {error}"
        raise InputError(f"{quote(text)} is not a number{reason}") from None


@lru_cache(maxsize=256)
def _half_unit(exponent: int) -> Fraction:
    return Fraction(10) ** exponent / 2


def _starts_unit(text: str, cut: int, dimension: Dimension) -> bool:
    return not text[cut].isdigit() and text[cut] not in "()[]" and dimension.has(text[cut:])


def _within_range(number: Fraction) -> Fraction:
    top, bottom = abs(number.numerator), number.denominator
    if top and abs(top.bit_length() - bottom.bit_length()) > _LARGEST_BITS:
        raise LimitError(
            f"the number is past the limit: it must lie from 1e-{limits.EXPONENT} "
            f"to 1e{limits.EXPONENT}"
        )
    return number


def read_measured(value: object, dimension: Dimension) -> Measured:
    """A rational quantity in SI, the unit that it came in, and its typed resolution in SI."""
    typed = read_typed(value, dimension)
    if isinstance(typed.value, Node):
        raise InputError(f"{quote(value)} must be a decimal or a ratio")
    if not typed.unit:
        return TypedNumber(_within_range(typed.value), "", typed.resolution)
    size = dimension.units[typed.unit]
    return TypedNumber(_within_range(typed.value) * size, typed.unit, typed.resolution * size)


def read_quantity(value: object, dimension: Dimension = units.PURE) -> Fraction:
    """A rational quantity in SI (energies in keV)."""
    return read_measured(value, dimension).value


def bare_number(value: object) -> Fraction | None:
    """The number, if it came with no unit."""
    try:
        return read_quantity(value)
    except InputError:
        return None


def read_positive(
    value: object, dimension: Dimension = units.PURE, *, or_zero: bool = False
) -> Fraction:
    """A quantity that must be above zero, or at least zero."""
    number = read_quantity(value, dimension)
    if number < 0 or not (number or or_zero):
        wanted = "zero or more" if or_zero else "positive"
        raise InputError(f"must be {wanted}, not {quote(value)}")
    return number


def read_scale(value: object, dimension: Dimension, *, or_zero: bool = False) -> Fraction:
    """A positive length, area, mu or efficiency, within the stated range."""
    number = read_positive(value, dimension, or_zero=or_zero)
    if number and not _SMALLEST_SCALE <= number <= 10**limits.SCALE:
        raise LimitError(
            f"{quote(value)} is past the limit: it must lie from 1e-{limits.SCALE} "
            f"to 1e{limits.SCALE} in SI units"
        )
    return number


def read_share(value: object) -> Fraction:
    """A hard limit on a relative error."""
    share = read_error(value).value
    if share >= 1:
        raise InputError(f"must be less than 1, as in 0.05 or 5%, not {quote(value)}")
    return share


def read_energy(value: object) -> Fraction:
    """An energy in keV. It must have its unit."""
    if not read_measured(value, units.ENERGY).unit:
        raise InputError(f"{quote(value)} needs a unit: keV or MeV")
    return read_positive(value, units.ENERGY)


def read_density(value: object) -> Fraction:
    """A density in kg/m^3. A small bare number was probably meant in g/cm^3."""
    density = read_scale(value, units.DENSITY)
    if density < _GASES_BELOW and not read_measured(value, units.DENSITY).unit:
        raise InputError(f"{quote(value)} needs a unit: g/cm^3, or kg/m^3 if a gas is meant")
    return density


def read_error(value: object, dimension: Dimension = units.PURE) -> Measured:
    """An uncertainty in SI or as a share, and the unit that it came in, which tells which."""
    given = annotated(value)
    if isinstance(given.value, str):
        given = replace(given, value=re.sub(r"^(\u00b1|\+/-)\s*", "", plain(given.value)))
    number, unit, _ = read_measured(given, dimension | units.SHARE)
    if number < 0:
        raise InputError(f"must be zero or more, not {quote(value)}")
    return TypedNumber(number / given.sigmas, unit)


def read_duration(value: object) -> Fraction:
    """A time in seconds: a quantity, or a clock's hours:minutes:seconds."""
    text = quote(value)[1:-1].strip()
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (Fraction(part or 0) for part in clock.groups())
        value = ((24 * days + hours) * 60 + minutes) * 60 + seconds
    elif re.fullmatch(r"[0-9]+:[0-9.]+", text):
        raise InputError(f"{quote(text)} is ambiguous; write hours:minutes:seconds, or a unit")
    return read_positive(value, units.TIME)


def read_angle(value: object) -> Angle | Fraction:
    """An angle; or a bare number, whose unit the caller must still settle."""
    if isinstance(angle := value.value if isinstance(value, AnnotatedValue) else value, Angle):
        return angle
    return _text_angle(value) if isinstance(value, str) else _angle(value)


def _angle(value: object) -> Angle | Fraction:
    typed = read_typed(value, units.ANGLE)
    if isinstance(typed.value, Fraction):
        number = _within_range(typed.value)
        return in_unit(number, typed.unit) if typed.unit else number
    if typed.unit.startswith("deg"):
        raise InputError(f"{quote(value)} contains pi, so it is in radians, not degrees")
    half_turns, radians = ZERO, ZERO
    for term in typed.value.arguments if typed.value.name == "add" else (typed.value,):
        match term:
            case Fraction():
                radians += term
            case Node("mul", (Fraction() as multiple, factor)) if factor == PI:
                half_turns += multiple
            case Node("pi"):
                half_turns += 1
            case _:
                raise InputError(f"{quote(value)} must be a number or a multiple of pi")
    return Angle(_within_range(half_turns), _within_range(radians))


# A survey uses few angles, and each is a small formula to parse.
_text_angle = lru_cache(maxsize=1024)(_angle)


def in_unit(number: Angle | Fraction, unit: str) -> Angle:
    """The angle, in degrees or radians if it is a bare number."""
    if isinstance(number, Angle):
        return number
    return (
        Angle(number * units.ANGLE.units[unit]) if unit.startswith("deg") else Angle(ZERO, number)
    )


def read_list(value: object) -> list[Any]:
    """The items of a list or an array, or of text such as '2 cm; 3 cm'. A scalar is one item."""
    if isinstance(value, AnnotatedValue):
        return [replace(value, value=item) for item in read_list(value.value)]
    if isinstance(value, str):
        return re.split(r"\s*[;|]\s*|,\s+", value.strip().removeprefix("[").removesuffix("]"))
    if isinstance(value, Mapping) or getattr(value, "ndim", 1) == 0:
        return [value]
    return list(value) if isinstance(value, Iterable) else [value]


def read_parts(value: object) -> Sequence[Any]:
    """The parts of text such as '5 mm: 58', or the items of a list."""
    return value.split(":") if isinstance(value, str) else read_list(value)


def read_pairs(value: object, example: str) -> list[Sequence[Any]]:
    """The pairs of a list, of a mapping, or of text like `example`."""
    if isinstance(value, Mapping):
        return list(value.items())
    items = (
        re.split(r"\s*[;|]\s*|,\s*(?=[^:]*:)", value.strip())
        if isinstance(value, str)
        else read_list(value)
    )
    pairs = list(map(read_parts, items))
    if not pairs or any(len(pair) != 2 for pair in pairs):
        raise InputError(f"give pairs, as in {example!r}")
    return pairs


def file_path(name: object, folder: Path) -> Path:
    """The file that a key names."""
    if isinstance(name := annotated(name).value, Path):
        return folder / name
    text = str(name).strip()
    if any(ord(character) < 32 for character in text):
        raise InputError(f"the file name {text!r}: {BACKSLASH}")
    return folder / text.replace("\\", "/")


def binary_value(value: object) -> Fraction:
    """A matrix entry. A binary float counts at the value that it holds, not as typed."""
    held = held_value(value)
    return read_quantity(value) if held is None else held
