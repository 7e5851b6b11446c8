"""The hours that a demand file covers, as DTALite's settings beside it state them."""

import re
from pathlib import Path
from typing import NamedTuple

from evopt._errors import InputError
from evopt.io.network.files import matching
from evopt.io.tables.text import read_text

_SPAN = re.compile(r"\b([0-2]\d)([0-5]\d)_([0-2]\d)([0-5]\d)\b")


class StatedPeriod(NamedTuple):
    """The part of the day that a demand file covers, and the settings file that says so."""

    hours: list[int]  # whole ones, of about the same length, since that sets its share of a day
    span: str
    is_whole: bool
    path: Path


def stated_hours(demand: Path) -> StatedPeriod | None:
    """The file's period, by the settings beside it.

    They are YAML or CSV by version. Both write a period as 0700_0800, in an entry with its name.
    """
    try:
        path = next(iter(matching(demand.parent, r"settings\.(ya?ml|csv)")), None)
        text = re.sub(r"#.*", "", read_text(path).lower()) if path else ""
    except InputError:
        return None
    divider = r"\n" if path and path.suffix.lower() == ".csv" else r"\n\s*- |\n(?=\S)"
    entries = [
        (set(re.split(r"""[\s,:"']+""", e)), _SPAN.search(e)) for e in re.split(divider, text)
    ]
    own = {word for words, _ in entries if demand.name.lower() in words for word in words}
    periods = {word for word in own if word.isalpha()}
    spans = [(words, span) for words, span in entries if span]
    named = [span for words, span in spans if words & periods] or [span for _, span in spans]
    if path is None or not own or len({span[0] for span in named}) != 1:
        return None
    start_h, start_min, end_h, end_min = map(int, named[0].groups())
    length_h = end_h - start_h + (end_min - start_min) / 60
    hours = [start_h, start_h + max(1, round(length_h))]
    if length_h <= 0 or hours[1] > 24 or hours == [0, 24]:
        return None
    span = f"{start_h}:{start_min:02} to {end_h}:{end_min:02}"
    return StatedPeriod(hours, span, start_min == end_min == 0, path)
