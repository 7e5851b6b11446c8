"""A drafted scenario as TOML, with the reason for each setting above it."""

import re
import textwrap

from evopt.io.reading import Finding
from evopt.scenario.file import FORMAT
from evopt.scenario.overrides import PATH_KEYS
from evopt.scenario.sources import Guess
from evopt.scenario.toml_text import guess_lines, one_line

_TABLES = ("", "network", "skims", "demand", "drivers", "zones", "sites", "traffic")
# For settings that only the user can give.
_EXAMPLES = {
    "demand.od": "od.csv",
    "demand.daily_trips": 1_000_000,
    "currency": "€",
    "demand.mean_trip_mi": 6,
    "demand.hours": [7, 8],
    "demand.modes": ["car"],
    "drivers.registered": 20_000,
    "network.crs": "EPSG:26916",
    "skims.periods": {"AM": 6, "MD": 10},
}
_PRICES = """
[evaluation]
# Why: it shows how the plan would do if the demand or the drivers differ.
stress = true

# What to build, and at what price. These are the defaults.
# [charger]
# power_kw = 150
# [costs]
# site = 100_000
# value_of_time = 18
"""


def render(settings: list[Finding], problems: list[str], unused: list[str]) -> str:
    lines = _comment(
        "Written by `evopt init`. Look at each CONFIRM, clear it under [unconfirmed] at the end, "
        "then run `evopt check`."
    )
    for problem in problems:
        lines += _comment(f"MEND: {problem}")
    lines.append(f"format = {FORMAT}")
    for table in _TABLES:
        own = [finding for finding in settings if finding.key.rpartition(".")[0] == table]
        lines += ["", f"[{table}]"] if own and table else []
        for finding in own:
            name, reason = finding.key.rpartition(".")[2], finding.reason
            lines += _comment(f"CONFIRM: {reason}." if finding.confirm else f"Why: {reason}.")
            if finding.value is None:
                lines.append(f"# {name} = {one_line(_EXAMPLES[finding.key])}")
            else:
                lines.append(f"{name} = {one_line(finding.value)}")
    lines += _PRICES.splitlines()
    guesses = {
        f.key: Guess(value=None if f.key in PATH_KEYS else f.value, why=f.reason)
        for f in settings
        if f.confirm and (f.value is not None or f.key not in PATH_KEYS)
    }
    lines += guess_lines(guesses)
    lines += [""] if unused else []
    for text in unused:
        lines += _comment(f"Not used: {text.rstrip('.')}.")
    return "\n".join(lines) + "\n"


def _comment(text: str) -> list[str]:
    printable = re.sub(r"[\x00-\x1f\x7f]", " ", text)
    return textwrap.wrap(
        printable,
        96,
        initial_indent="# ",
        subsequent_indent="#   ",
        break_long_words=False,
        break_on_hyphens=False,
    )
