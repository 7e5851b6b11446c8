"""Where stations are or could be."""

from dataclasses import dataclass, fields, replace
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


@dataclass(frozen=True)
class Sites:
    """Sites with every price and limit settled. One with existing chargers is always open."""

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
    daily_share: float  # of capital, charged to each day

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def exists(self) -> Flags:
        return self.existing_chargers > 0

    def take(self, rows: Flags) -> Self:
        columns = (column.name for column in fields(self) if column.name != "daily_share")
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})

    def capital(self, chargers: Indices) -> tuple[Floats, Floats]:
        """New spending by site on (stations, chargers)."""
        new_chargers = np.maximum(chargers - self.existing_chargers, 0)
        return self.station_capital * (chargers > 0), self.charger_capital * new_chargers


NO_CAP = 1_000_000
