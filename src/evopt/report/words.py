"""Numbers as a reader should see them: rounded to what a sampled day can support."""

import math
from typing import TypeGuard

from evopt._words import achieved, currency, money_sign

UNKNOWN = "\N{EN DASH}"


def known(value: float | None) -> TypeGuard[float]:
    return value is not None and math.isfinite(value)


def count(value: float | None) -> str:
    return f"{value:,.0f}" if known(value) else UNKNOWN


def about(value: float | None, digits: int = 3) -> str:
    """So many significant digits, but never more than one decimal."""
    if not known(value):
        return UNKNOWN
    if 0 < value < 0.05:
        return "<0.1"
    return f"{float(f'{value:.{digits}g}'):,.1f}".removesuffix(".0")


def money(value: float | None, digits: int = 3) -> str:
    if not known(value):
        return UNKNOWN
    rounded = float(f"{value:.{digits}g}")
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if rounded >= size:
            return f"{money_sign()}{rounded / size:,g}\N{NO-BREAK SPACE}{word}"
    return f"{money_sign()}{rounded:,.2f}" if 0 < rounded < 10 else f"{money_sign()}{rounded:,.0f}"


def unit(text: str) -> str:
    """One of our own labels, in which $ stands for the currency."""
    return text.replace("$", currency())


def millions(value: float) -> str:
    if not known(value):
        return UNKNOWN
    return f"{value / 1e6:,.{2 if value < 9.995e6 else 1 if value < 99.95e6 else 0}f}"


def price(value: float) -> str:
    """A setting, which is exact."""
    return f"{money_sign()}{value:,.2f}".removesuffix(".00")


def minutes(value: float | None) -> str:
    if not known(value):
        return UNKNOWN
    return f"{value:.1f}" if value < 99.95 else about(value)


def percent(share: float | None) -> str:
    if not known(share):
        return UNKNOWN
    if 0.995 <= share < 1:
        return ">99%"
    return f"{about(100 * share, 2)}%"


def share(part: float | None) -> str:
    """Against a target, so rounded down."""
    return achieved(part) if known(part) else UNKNOWN


def rate(value: float) -> str:
    """A tariff, which may have parts of a cent."""
    return price(value) if round(value, 2) == value else f"{money_sign()}{value:,g}"


def gap(share: float | None) -> str:
    """Rounded up, since a gap is a guarantee."""
    if not known(share):
        return UNKNOWN
    return f"{math.ceil(round(share * 1e4, 6)) / 100:g}%"


def clock(hour: float) -> str:
    return "{:02d}:{:02d}".format(*divmod(round(hour * 60), 60))


def place(site: object, name: object = None) -> str:
    return f"{name} ({site})" if isinstance(name, str) and name else f"Site {site}"
