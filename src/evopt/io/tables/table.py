"""A table's columns as ids, numbers, shares or times of day."""

import copy
import math
import re

import numpy as np

from evopt._journal import assume, warn
from evopt.data.arrays import Flags, Floats, Indices
from evopt.io.labels import normalise_ids
from evopt.io.tables import cells as raw
from evopt.io.tables import notation
from evopt.io.tables.columns import Columns
from evopt.io.tables.ids import Ids

_TRUE, _FALSE = ["1", "true", "t", "yes", "y", "x"], ["0", "false", "f", "no", "n"]
_LOWEST_PRICE = 1000


def _answers(texts: list[str]) -> list[str]:
    return [re.sub(r"[.,]0+$", "", text.lower()) for text in texts]


def _are_percentages(values: Floats) -> bool:
    positive = values[values > 0]
    large = np.mean(positive > 1.5) if len(positive) else 0
    return bool(large >= 0.9 or (large >= 0.5 and positive.min() >= 1))


class Table(Columns):
    """Reads a table's columns as numbers, times or ids, and checks every cell.

    A wrong cell adds to the reading's problems and reads as NaN, so that all are found.
    """

    def take(self, rows: Flags) -> "Table":
        return self if rows.all() else self.repeat(np.flatnonzero(rows).astype(np.int32))

    def repeat(self, rows: Indices) -> "Table":
        """These rows, in this order, and as often as they are named."""
        taken = copy.copy(self)
        taken.grid = self.grid.take(rows)
        return taken

    def ids(self, column: str | int, *, optional: bool = False) -> Ids:
        texts, codes = self.texts(column)
        # "NA" can be a name, but not among numbers.
        words = {text for text in texts if not text[:1].isdigit()}
        if words and all(word.lower() in notation.BLANKS for word in words):
            texts = ["" if text in words else text for text in texts]
        texts, merged = raw.distinct(normalise_ids(texts, self.grid.decimal_mark == ","))
        ids = Ids(self, column, texts, codes if len(texts) == len(merged) else merged[codes])
        if not optional and "" in texts:
            self.complain(ids.blank, column, "is empty. Give an id.")
        return ids

    def numbers(
        self,
        column: str | int,
        *,
        low: float = 0,
        high: float = 1e15,
        optional: bool = False,
        whole: bool = False,
        percent: bool = False,
        clock: bool = False,
        missing: float | None = None,
    ) -> Floats:
        """With `optional`, an empty cell, `missing` or an absent column is NaN, and no problem."""
        if isinstance(column, str) and column not in self:
            return np.full(len(self), np.nan)
        cells = self._cells(column)
        mark = self.grid.decimal_mark
        doubtful = mark == "," or (mark is None and self.grid.delimiter == ";")
        values = None if doubtful else raw.plain_numbers(cells)
        if values is None:
            values, unread = self._spelt(column, max(high, -low), percent=percent, clock=clock)
        elif not whole and len(values) and low <= values.min() and values.max() <= high:
            return values
        else:
            unread = np.zeros(len(values), bool)
        if missing is not None and (values == missing).any():
            assume(f"{self.name}: {missing:g} in column {self.title(column)} was read as no value.")
            values[values == missing] = np.nan
        if not optional:
            self.complain(np.isnan(values) & ~unread, column, "has no value. Give a number.")
        below = "is negative" if low == 0 else f"is below {low:g}"
        self.complain(values < low, column, f"{below}. Give {low:g} or more.")
        self.complain(values > high, column, f"is too large. Give {high:g} or less.")
        values[(values < low) | (values > high)] = np.nan
        if whole:
            self.complain(values % 1 > 0, column, "is not a whole number.")
        return values

    def is_yes_or_no(self, column: str) -> bool:
        """Whether `flags` can read it."""
        return all(
            word in (*_TRUE, *_FALSE, *notation.BLANKS) for word in _answers(self.texts(column)[0])
        )

    def flags(self, column: str, *, blank: bool = False) -> Flags:
        """An empty cell, or an absent column, is `blank`."""
        texts, codes = self.texts(column)
        words = _answers(texts)
        known = np.isin(words, [*_TRUE, *_FALSE, *notation.BLANKS])
        self.complain(~known[codes], column, "is not yes or no. Write 1 or 0.")
        return np.isin(words, [*_TRUE, *(notation.BLANKS if blank else ())])[codes]

    def prices(self, column: str, *, missing: float | None = None) -> Floats:
        values = self.numbers(column, optional=True, missing=missing)
        if (low := (values > 0) & (values < _LOWEST_PRICE)).any():
            warn(
                f"{self.name}, row {self.grid.row_of(int(low.argmax()))}, column "
                f"{self.title(column)}: a price of {values[low][0]:g} is very low. If it is in "
                "thousands, or its point separates them, write it out, as in 135000."
            )
        return values

    def shares(
        self, column: str, *, optional: bool = False, missing: float | None = None
    ) -> Floats:
        """From 0 to 1. A column that is percentages throughout needs no percent signs."""
        return self.shares_alike([column], optional=optional, missing=missing)[0]

    def shares_alike(
        self, columns: list[str], *, optional: bool = False, missing: float | None = None
    ) -> list[Floats]:
        """Columns of one quantity. Beside one of bare percentages, a whole 1 is 1% too."""
        read = {
            c: self.numbers(c, high=100, optional=optional, percent=True, missing=missing)
            for c in columns
        }
        in_percent = [c for c in columns if _are_percentages(read[c]) and not self._signed(c)]
        for column, values in read.items():
            title = self.title(column) if column in self else column
            said = f"{self.name}: column {title} was read as percentages"
            if column in in_percent:
                assume(f"{said}.")
            elif in_percent and values.any() and not ((values % 1).any() or self._signed(column)):
                warn(f"{said}, like {self.title(in_percent[0])}. If 1 means full, write 100.")
            else:
                remedy = "Write shares from 0 to 1, or the whole column as percentages."
                self.complain(values > 1, column, f"is above 1, in a column of shares. {remedy}")
                continue
            read[column] = np.round(values / 100, 15)
        return list(read.values())

    def _signed(self, column: str) -> bool:
        return any("%" in text for text in self.texts(column)[0])

    def _spelt(
        self, column: str | int, largest: float, *, percent: bool, clock: bool
    ) -> tuple[Floats, Flags]:
        """Numbers in any notation, and the rows that were reported as unreadable."""
        texts, codes = self.texts(column)
        found = [{} if "%" in t and not percent else notation.readings(t) for t in texts]
        mark = notation.column_mark(texts, found) or self.grid.decimal_mark
        unsure = np.array([len(set(values.values())) > 1 for values in found], dtype=bool)
        if mark is None:
            # A longitude of 84.101 is not in the thousands.
            mark = notation.only_mark_within(found, largest)
        if mark is None and unsure.any():
            mark = self._decimal_mark(column, texts[int(unsure.argmax())], unsure[codes])
        values = np.array([each.get(mark or ".", math.nan) for each in found], dtype=np.float64)
        for at in np.flatnonzero(np.isnan(values)).tolist():
            if clock:
                values[at] = notation.clock_h(texts[at])
            elif texts[at].lower() in ("inf", "infinity"):
                values[at] = math.inf
        if clock and any(map(notation.is_utc, texts)):
            warn(
                f"{self.name}: column {self.title(column)} is in UTC, and was taken as local time. "
                "If your clocks differ from UTC, convert it."
            )
        blank = np.array([text.lower() in notation.BLANKS for text in texts], dtype=bool)
        unread = np.isnan(values) & ~blank
        other_mark = unread & np.array(list(map(bool, found)), dtype=bool)
        mixed = f"does not fit a column whose decimal mark is {mark!r}. Use one notation."
        self.complain(other_mark[codes], column, mixed)
        kind = "a time of day. Write 7.5 or 7:30" if clock else "a number. Correct it"
        self.complain((unread & ~other_mark)[codes], column, f"is not {kind}.")
        return values[codes], unread[codes]

    def _decimal_mark(self, column: str | int, example: str, rows: Flags) -> str:
        """Decide a 1,234 or a 1.234 of which neither its column nor the file tells more."""
        if "." in example and self.grid.delimiter != ";":
            return "."
        if self.grid.delimiter == ",":
            warn(
                f"{self.name}, column {self.title(column)}: the comma in {example} was read as a "
                "thousands separator. If it is a decimal mark, write a point."
            )
        else:
            remedy = "Write thousands with no separator, or give the fraction a fourth decimal."
            self.complain(rows, column, f"is ambiguous: thousands, or a decimal? {remedy}")
        return "."
