"""A column of ids, which defines things or refers to them."""

from dataclasses import dataclass

import numpy as np

from evopt.data.arrays import Flags, Indices, Labels
from evopt.io.labels import Index, as_labels, natural_order
from evopt.io.tables.columns import Columns


@dataclass(frozen=True)
class Ids:
    """A column of ids: the distinct ones, and each row's place among them."""

    table: Columns
    column: str | int
    texts: list[str]
    codes: Indices

    @property
    def blank(self) -> Flags:
        return np.array([not text for text in self.texts], dtype=bool)[self.codes]

    def by_row(self) -> Labels:
        return as_labels(self.texts)[self.codes]

    def require_unique(self) -> None:
        if len(self.texts) < len(self.codes):
            first = np.unique(self.codes, return_index=True)[1][self.codes]
            again = (first != np.arange(len(first))) & ~self.blank
            row = self.table.grid.row_of(int(first[again.argmax()]))
            what = f"is a duplicate of the id in row {row}. Give each id one row."
            self.table.complain(again, self.column, what)

    def define(self) -> tuple[Index, Indices]:
        """These ids in their natural order, and each row's position in it."""
        labels = as_labels(self.texts)
        order = natural_order(labels)
        return Index(labels[order]), np.argsort(order).astype(np.int32)[self.codes]

    def positions(self, index: Index, what: str) -> Indices:
        """Each row's position in `index`, or -1. `what` completes "is not ..."."""
        found = index.find(self.texts)
        unknown = (found < 0) & np.array(list(map(bool, self.texts)), dtype=bool)
        if unknown.any():
            self.table.complain(unknown[self.codes], self.column, f"is not {what}")
        return found[self.codes]
