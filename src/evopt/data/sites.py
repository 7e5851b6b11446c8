"""Where stations are or could be."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np

from evopt.data.arrays import Flags, Floats, Indices, Labels


@dataclass(frozen=True)
class SiteTable:
    """Candidates and existing stations as the user gave them; NaN where a setting applies."""

    ids: Labels
    names: Labels  # text, empty where there is none
    zone: Indices
    xy: Floats  # sites x 2, in the zones' coordinates
    power_kw: Floats
    site_cost: Floats
    station_cost: Floats
    charger_cost: Floats
    existing_chargers: Indices
    max_chargers: Floats
    max_kw: Floats


@dataclass(frozen=True)
class Sites:
    """Sites with every price and limit settled. One with existing chargers is always open.

    Where the search is to pick a site's power, the site has a row for each, with the same id.
    """

    ids: Labels
    names: Labels
    zone: Indices
    xy: Floats
    power_kw: Floats
    station_capital: Floats  # station and site; 0 where it exists
    charger_capital: Floats  # for each new charger
    existing_chargers: Indices
    min_chargers: Indices  # if open, existing ones included; at least 1
    max_chargers: Indices  # NO_CAP where unlimited
    typed: Flags  # its power is one of [[charger.types]]
    kept: Flags  # the planner has decided that it gets exactly `max_chargers`

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def exists(self) -> Flags:
        return self.existing_chargers > 0

    @property
    def committed(self) -> Indices:
        """The chargers that every plan has: those that exist, and those that are kept."""
        return np.where(self.kept, self.max_chargers, self.existing_chargers)

    @cached_property
    def parcel(self) -> Indices:
        """The same number for the rows of one site."""
        return np.unique(self.ids, return_inverse=True)[1].astype(np.int32)

    def take(self, rows: Flags) -> Self:
        return type(self)(*(getattr(self, column.name)[rows] for column in fields(self)))

    def capital(self, chargers: Indices) -> tuple[Floats, Floats]:
        """New spending by site on (stations, chargers)."""
        new_chargers = np.maximum(chargers - self.existing_chargers, 0)
        return self.station_capital * (chargers > 0), self.charger_capital * new_chargers

    def new_capital(self, chargers: Indices) -> Floats:
        return np.add(*self.capital(chargers))

    def count_new(self, chargers: Indices) -> int:
        return int(np.sum((chargers > 0) & ~self.exists))

    def once_built(self, chargers: Indices) -> Self:
        """With these as existing stations, whose sites can then have no other power."""
        built = chargers > 0
        taken = np.isin(self.parcel, self.parcel[built]) & ~built
        return replace(
            self,
            station_capital=np.where(built, 0.0, self.station_capital),
            existing_chargers=chargers,
            kept=np.zeros_like(built),
            min_chargers=np.maximum(self.min_chargers, chargers),
            max_chargers=np.where(taken, 0, self.max_chargers).astype(np.int32),
        )


NO_CAP = 1_000_000
