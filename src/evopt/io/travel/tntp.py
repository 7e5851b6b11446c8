"""A TNTP file of trips, as a long table."""

import re
from pathlib import Path

import numpy as np

from evopt._errors import InputError
from evopt._journal import warn
from evopt.data.arrays import Floats
from evopt.io.limits import require_count
from evopt.io.reading import Reading
from evopt.io.tables import Ids, Table
from evopt.io.tables.cells import slices, take
from evopt.io.tables.grid import Grid
from evopt.io.tntp import TntpFile, read_tntp

_ORIGIN = re.compile(rb"origin")
_COLUMNS = {"origin": "", "destination": "", "trips": ""}


def read_tntp_trips(reading: Reading, path: Path) -> tuple[Ids, Ids, Floats]:
    """Words are found by position, since a Python string for each would take most of the time."""
    reading.files.append(path)
    file = read_tntp(path)
    require_count(file.count("NUMBER OF ZONES") or 0, "zones", path)
    data = file.body.encode()
    blocks = np.array([match.start() for match in _ORIGIN.finditer(data.lower())], dtype=np.int64)
    if not len(blocks):
        raise InputError(f'{path} has no line such as "Origin 1". It may be truncated.')
    if early := re.search(rb"\d\s*:\s*[\d.]+\s*;", data[: blocks[0]]):
        raise _malformed(path, data, early.start())

    text = np.frombuffer(data, np.uint8)
    is_colon = text == ord(":")
    in_word = (text > ord(" ")) & (text != ord(";")) & ~is_colon
    in_word[: blocks[0]] = is_colon[: blocks[0]] = False  # a title
    in_word[blocks[:, None] + np.arange(len("origin"))] = False
    edges = np.flatnonzero(np.diff(in_word, prepend=False, append=False))
    starts, colons = np.ascontiguousarray(edges[::2]), np.flatnonzero(is_colon)
    origin, trips = np.searchsorted(starts, blocks), np.searchsorted(starts, colons)
    # Each word is an origin, or just before a colon, or just after one; and only one of those.
    roles = np.bincount(np.concatenate([origin, trips - 1, trips]) + 1, minlength=len(starts) + 2)
    wrong = np.flatnonzero(roles != np.pad(np.ones(len(starts), np.int64), 1))
    if len(wrong):
        raise _malformed(
            path, data, int(np.concatenate([blocks[:1], starts, [len(data)]])[wrong[0]])
        )

    words = slices(data, edges)
    origin_of_cell = origin[np.searchsorted(blocks, colons) - 1]
    columns = [take(words, 2 * at) for at in (origin_of_cell, trips - 1, trips)]
    grid = Grid(str(path), list(_COLUMNS), columns, lambda at: data.count(b"\n", 0, colons[at]) + 1)
    table = Table(grid, reading, _COLUMNS)
    counts = table.numbers("trips")
    _check_total(file, float(counts.sum()), len(blocks))
    return table.ids("origin"), table.ids("destination"), counts


def _malformed(path: Path, data: bytes, offset: int) -> InputError:
    row = data.count(b"\n", 0, min(offset, len(data.rstrip()))) + 1
    return InputError(
        f'{path}, row {row}: cells should read "destination : trips;" under a line such as '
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
