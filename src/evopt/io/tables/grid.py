"""A header and the columns under it, before any cell is interpreted."""

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume
from evopt.io.tables import cells as raw
from evopt.io.tables.cells import Cells

ROWS_SEARCHED = 60
TOTALS = ("total", "totals", "sum", "grandtotal")
NOTE = re.compile(r"(sources?|notes?)\s*:|```$|\* ", re.IGNORECASE)


@dataclass(frozen=True)
class Grid:
    """The raw cells that every table format is read into, with row numbers for messages."""

    name: str
    header: list[str]
    columns: list[Cells]
    row_of: Callable[[int], int]  # the number that the user sees beside a row
    delimiter: str | None = None  # of a CSV file
    decimal_mark: str | None = None  # where the file as a whole shows one

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def take(self, rows: Any) -> "Grid":
        return replace(
            self,
            columns=[raw.take(column, rows) for column in self.columns],
            row_of=lambda row: self.row_of(int(rows[row])),
        )

    def without_empty_rows(self) -> "Grid":
        empty = np.flatnonzero(raw.blank(self.columns[0] if self.columns else []))
        for column in self.columns[1:]:
            if len(empty):
                empty = empty[raw.blank(raw.take(column, empty))]
        return self.take(np.delete(np.arange(len(self)), empty)) if len(empty) else self

    def without_footer(self) -> "Grid":
        """Without the totals and notes that people put under a table."""
        end = len(self)
        while end > 1:
            texts = (raw.text_at(column, end - 1).strip() for column in self.columns)
            first, *others = [text for text in texts if text] or [""]
            if plain_name(first) in TOTALS and not any(re.search("[A-Za-z]{2}", t) for t in others):
                assume(f"{self.name}: row {self.row_of(end - 1)} holds totals, and was left out.")
            elif others or not NOTE.match(first):
                break
            else:
                assume(f"{self.name}: row {self.row_of(end - 1)} is a note, and was left out.")
            end -= 1
        return self if end == len(self) else self.take(np.arange(end))


@lru_cache(maxsize=4096)
def plain_name(header: str) -> str:
    """What is left of a name when case, spaces and punctuation do not count."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", header).casefold())


def header_row(rows: Sequence[Sequence[str]], known: Collection[str], name: str) -> int:
    """Skip titles: the header has the most known names, or else is the first full row."""
    rows = rows[:ROWS_SEARCHED]
    filled = [sum(bool(cell.strip()) for cell in row) for row in rows]
    if not any(filled):
        raise InputError(f"{name} is empty. It needs a header row, and rows below it.")
    hits = [len({plain_name(cell) for cell in row[:300]}.intersection(known)) for row in rows]
    full = [n for n, count in enumerate(filled) if count > max(filled) / 2]
    top = hits.index(max(hits)) if max(hits) > 1 else next((n for n in full if hits[n]), full[0])
    if any(filled[:top]):
        assume(f"{name}: row {top + 1} is the header, and the rows above it were left out.")
    return top


def grid_of_rows(
    name: str, header: Sequence[str], rows: list[list[str]], numbers: Sequence[int]
) -> Grid:
    width = len(header)
    padded = [row if len(row) >= width else row + [""] * width for row in rows]
    columns = [[row[at] for row in padded] for at in range(width)]
    return Grid(name, [cell.strip() for cell in header], columns, numbers.__getitem__)
