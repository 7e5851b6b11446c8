"""The largest inputs that evopt takes, checked before anything of that size is allocated."""

from contextlib import suppress
from pathlib import Path

import psutil

from evopt._errors import InputError

LIMITS = {
    "zones": 30_000,
    "nodes": 10_000_000,
    "links": 20_000_000,
    "sites": 100_000,
    "trips": 500_000_000,
}


def require_count(count: float, kind: str, where: object) -> None:
    if count > LIMITS[kind]:
        raise InputError(
            f"{where}: {count:,.0f} {kind} are more than evopt's limit of {LIMITS[kind]:,}. "
            "Check that figure, or plan a part of the region."
        )


def memory_bytes() -> int:
    """This machine's memory, or its container's share if that is less."""
    total = int(psutil.virtual_memory().total)
    for limit in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            total = min(total, int(Path(limit).read_text(encoding="ascii")))
    return total


def require_memory(size_bytes: float, what: str, remedy: str) -> None:
    if size_bytes > (total := memory_bytes()):
        raise InputError(
            f"{what} would need {size_bytes / 1e9:,.1f} GB of memory, and this machine has "
            f"{total / 1e9:,.1f} GB. {remedy}"
        )


def require_skims(zones: int, periods: int, where: object) -> None:
    require_count(zones, "zones", where)
    # A time and a distance for each period, and room to work on one such pair.
    require_memory(
        16 * zones**2 * (periods + 1),
        f"{where}: skims for {zones:,} zones and {periods} period(s)",
        "Use fewer zones or periods, or a larger machine.",
    )
