"""Decimal commas and thousands marks, as each country writes them."""

import re

from exactprofile.runtime.errors import InputError, quote

_LEADING_DIGITS = re.compile(r"[+-]?[0-9][0-9.,' \u2019]*[0-9]")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?P<group>[,.' \u2019])[0-9]{3}(?:(?P=group)[0-9]{3})*")


def decimal_mark(text: str) -> str | None:
    """The decimal mark that `text` proves its writer to use, if it proves one."""
    match = _LEADING_DIGITS.match(text)
    if not match or (_GROUPED.fullmatch(match[0]) and not re.match(r"[eE]", text[match.end() :])):
        return None
    marks = re.findall("[.,]", match[0])
    return marks[-1] if marks else None


def with_decimal_point(text: str, mark: str | None = None) -> str:
    """`text` with a decimal point and no thousands marks. `mark` is its file's decimal mark.

    Both 1,234 and (in a file of decimal commas) 1.234 could be a thousand times off, so they are
    refused.
    """
    match = _LEADING_DIGITS.match(text)
    if not match or (mark != "," and not re.search(r"[,' \u2019]|\..*\.", match[0])):
        return text
    digits, rest = match[0], text[match.end() :]
    own = decimal_mark(text)
    if own is None and re.fullmatch(r"[^.,]*[.,][^.,]*", digits):
        if "," not in digits or mark != ",":
            raise InputError(
                f"{quote(text)} is ambiguous: its mark could separate thousands or decimals; "
                f"write {re.sub('[.,]', '', digits)} or {digits.replace(',', '.')}e0"
            )
        own = ","
    whole, _, part = digits.rpartition(own) if own else (digits, "", "")
    if _GROUPED.fullmatch(whole) and not (own and own in whole):
        whole = re.sub(r"[^0-9+-]", "", whole)
    return f"{whole}.{part}{rest}" if own else whole + rest
