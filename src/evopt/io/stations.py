"""The stations of a plan that is to be evaluated."""

from pathlib import Path

import numpy as np

from evopt.data.arrays import Floats, Indices, Labels
from evopt.io.labels import Index
from evopt.io.reading import Reading, listing
from evopt.io.sites.rows import MOST_CHARGERS
from evopt.io.tables import read_table
from evopt.scenario.base import Held

_COLUMNS = {"site": "site_id", "chargers": "", "power_kw": ""}


def read_stations(source: Path | Held, site_ids: Labels) -> tuple[Indices, Indices, Floats]:
    """The built sites' positions in rising order, their chargers, and any power given (or NaN)."""
    reading = Reading()
    table = read_table(reading, source, _COLUMNS)
    table.require("site", "chargers")
    ids = table.ids("site")
    what = f"a site of this scenario ({listing(site_ids, 4)}). Correct it, or add it to sites.path."
    site = ids.positions(Index(site_ids), what)
    again = np.ones(len(site), bool)
    again[np.unique(site, return_index=True)[1]] = False
    table.complain(again & (site >= 0), "site", "is a duplicate. Give each site one row.")
    chargers = table.numbers("chargers", high=MOST_CHARGERS, whole=True)
    power_kw = table.numbers("power_kw", low=1, high=10_000, optional=True)
    if reading.problems:
        raise reading.failure()
    rows = np.argsort(site)
    rows = rows[chargers[rows] > 0]
    return site[rows], chargers[rows].astype(np.int32), power_kw[rows]
