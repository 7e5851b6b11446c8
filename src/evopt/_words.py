"""Counts, lists, money and lengths, as messages and pages word them."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

KM_PER_MILE = 1.609344
_reader: ContextVar[tuple[str, str]] = ContextVar("evopt_reader", default=("$", "us"))


def listing(items: Iterable[object], most: int = 8) -> str:
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(text[:60] for text in texts[:most]) + rest


def counted(count: float, noun: str) -> str:
    """A mean under ten keeps one decimal, so that a few in many days do not read as none."""
    figure = f"{count:,.0f}" if count >= 10 else f"{count:.1f}".removesuffix(".0")
    if 0 < count < 0.05:
        figure = "<0.1"
    return f"{figure} {noun}{'' if figure == '1' else 's'}"


def miles_and_km(miles: float) -> str:
    """For sentences that are kept with the results, which the setting `units` does not change."""
    places = 0 if miles >= 100 else 1
    return f"{miles:,.{places}f} miles ({miles * KM_PER_MILE:,.{places}f} km)"


@contextmanager
def worded(currency: str, units: str) -> Iterator[None]:
    """Within it, this thread words money and lengths as those two settings ask."""
    token = _reader.set((currency, units))
    try:
        yield
    finally:
        _reader.reset(token)


def currency() -> str:
    return _reader.get()[0]


def money_sign() -> str:
    """What goes before an amount."""
    return currency() + "\N{NO-BREAK SPACE}" * currency()[-1].isalpha()


def length_units() -> tuple[float, str, str]:
    """How many make a mile, their name, and that of the speed."""
    return (KM_PER_MILE, "km", "km/h") if _reader.get()[1] == "metric" else (1, "miles", "mph")


def proven(gap: float, decimals: int) -> str:
    """As a percentage rounded up, since a gap is a guarantee."""
    return f"{math.ceil(round(gap * 10 ** (decimals + 2), 6)) / 10**decimals:.{decimals}f}%"


def achieved(share: float) -> str:
    """As a percentage rounded down, so that a user who then asks for this figure can have it."""
    percent = share if math.isnan(share) else math.floor(share * 1000 + 1e-6) / 10
    return f"{percent:g}%"
