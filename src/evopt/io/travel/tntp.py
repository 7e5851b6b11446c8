"""A TNTP file of trips, as a long table."""

import re
from itertools import islice
from pathlib import Path

from evopt._errors import InputError
from evopt._journal import warn
from evopt.data.arrays import Floats
from evopt.io.limits import require_count
from evopt.io.reading import Reading
from evopt.io.tables import Ids, Table
from evopt.io.tables.grid import Grid
from evopt.io.tntp import TntpFile, read_tntp

_ORIGIN = re.compile(r"(?:Origin|origin|ORIGIN)[ \t]*")
_CELLS = re.compile(r"(?:[\s;]*[^\s:;]+[ \t]*:[ \t]*[^\s:;]+)*[\s;]*")
_COLUMNS = {"origin": "", "destination": "", "trips": ""}


def read_tntp_trips(reading: Reading, path: Path) -> tuple[Ids, Ids, Floats]:
    reading.files.append(path)
    file = read_tntp(path)
    require_count(file.count("NUMBER OF ZONES") or 0, "zones", path)
    body = file.body
    starts = list(_ORIGIN.finditer(body))
    if not starts:
        raise InputError(f'{path} has no line such as "Origin 1". It may be truncated.')
    first_cell = body.find(":", 0, starts[0].start())
    if first_cell > 0 and re.search(r"\d\s*:\s*[\d.]+\s*;", body[: starts[0].start()]):
        raise _malformed(file, first_cell)
    origins: list[str] = []
    destinations: list[str] = []
    trips: list[str] = []
    for start, end in zip(starts, [*(m.start() for m in starts[1:]), len(body)], strict=True):
        block = body[start.end() : end]
        origin, *words = block.replace(":", " : ").replace(";", " ").split() or [":"]
        cells = len(words) // 3
        if (
            origin == ":"
            or len(words) % 3
            or not words[1::3].count(":") == cells == block.count(":")
        ):
            sound = _CELLS.match(block, block.find(origin) + len(origin))
            raise _malformed(file, start.end() + (sound.end() if sound else 0))
        origins += [origin] * cells
        destinations += words[::3]
        trips += words[2::3]

    def row_of(cell: int) -> int:
        colon = next(islice(re.compile(":").finditer(body, starts[0].start()), cell, None))
        return body.count("\n", 0, colon.start()) + 1

    grid = Grid(str(path), list(_COLUMNS), [origins, destinations, trips], row_of)
    table = Table(grid, reading, _COLUMNS)
    counts = table.numbers("trips")
    _check_total(file, float(counts.sum()), len(starts))
    return table.ids("origin"), table.ids("destination"), counts


def _malformed(file: TntpFile, offset: int) -> InputError:
    row = file.body.count("\n", 0, min(offset, len(file.body.rstrip()))) + 1
    return InputError(
        f'{file.path}, row {row}: cells should read "destination : trips;" under a line such as '
        '"Origin 1". Mend that row, or copy the file again if it is truncated.'
    )


def _check_total(file: TntpFile, total: float, origins: int) -> None:
    stated = file.number("TOTAL OD FLOW")
    if stated is None or not abs(total - stated) > 0.5 + 1e-5 * stated:
        return
    text = f"{file.path} holds {total:,.1f} trips, but its <TOTAL OD FLOW> is {stated:,.1f}."
    body = file.body.rstrip()
    unfinished = origins < (file.count("NUMBER OF ZONES") or 0) or not body.endswith(";")
    if total < stated and unfinished:
        last = body.count("\n") + 1
        raise InputError(
            f"{text} It looks truncated at row {last}. If it is whole, correct or remove that line."
        )
    warn(f"{text} Check that it is whole.")
