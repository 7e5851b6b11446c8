"""Candidate sites from a map: service areas, fuel stations, supermarkets and large car parks."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume
from evopt._words import counted
from evopt.data.arrays import Flags, Floats, Indices, Labels
from evopt.io.geometry import geo
from evopt.io.geometry.plane import Plane
from evopt.io.osm.extract import Extract, Feature
from evopt.io.osm.tags import CAR_PARK
from evopt.io.sites.ground import FARTHEST_MI, Ground

_NEARBY_MI, _BY_THE_ROAD_MI = 0.6, 0.3
_FEWEST_SPACES = 100
_SPACES_PER_SQUARE_MILE = 100_000  # 26 square metres each, with the aisles


@dataclass(frozen=True)
class Candidates:
    """The places on a map that could hold a station, before they are matched to zones."""

    name: str  # of the file
    ids: Labels
    names: Labels
    kinds: Labels
    lon_lat: Floats

    def placed(self, ground: Ground) -> tuple[Indices, Floats, Flags]:
        """Each one's zone or -1, and its coordinates; and the zones that have none nearby."""
        if ground.crs is None or not np.isfinite(ground.zones.xy).any():
            raise InputError(
                f"{self.name} gives sites by longitude and latitude, so the zones need coordinates "
                "in a known system. Set network.crs, or with skims zones.crs."
            )
        centres = geo.to_lon_lat(ground.zones.xy, ground.crs)
        xy = geo.from_lon_lat(self.lon_lat, ground.crs).reshape(-1, 2)
        zone, miles = geo.nearest(self.lon_lat, centres)
        used, lacking = miles <= FARTHEST_MI, np.ones(len(centres), bool)
        if len(xy) and ground.roadside:
            # A travel model's network lacks the small streets.
            by_road = ground.roadside.miles_off(xy) <= _BY_THE_ROAD_MI
            used = (used & (by_road | (ground.streets is None))) | (by_road & self._amid(centres))
        if used.any():
            known = np.isfinite(centres).all(axis=1)
            lacking[known] = geo.nearest(centres[known], self.lon_lat[used])[1] > _NEARBY_MI
        if lacking.mean() > 0.5:  # then the map says too little to rule any zone out
            lacking[:] = True
        self._tell(used, int(lacking.sum()))
        return np.where(used, zone, -1).astype(np.int32), xy, lacking

    def _amid(self, centres: Floats) -> Flags:
        import shapely

        plane = Plane.around(centres)
        hull = shapely.MultiPoint(plane.flat(centres[np.isfinite(centres[:, 0])])).convex_hull
        return np.asarray(
            shapely.dwithin(hull, shapely.points(plane.flat(self.lon_lat)), FARTHEST_MI)
        )

    def _tell(self, used: Flags, fillers: int) -> None:
        kinds = sorted(Counter(self.kinds[used]).items())
        found = ", ".join(counted(count, kind.lower()) for kind, count in kinds) or "none"
        text = f"Candidate sites from {self.name}: {found}."
        if not used.all():
            text += f" Left out: {(~used).sum():,} beyond the zones or the roads."
        if fillers:
            text += f" The centres of {counted(fillers, 'zone')} fill in where those are too few."
        assume(f"{text} Nothing says that their land or power can be had.")


def candidates_of(extract: Extract) -> Candidates:
    placed = [each for each in extract.features if sum(map(len, each.outline))]
    kept = [each for each in placed if each.kind != CAR_PARK or _spaces(each) >= _FEWEST_SPACES]
    reasons = {
        f"car parks not known to have {_FEWEST_SPACES} spaces": len(placed) - len(kept),
        "places whose nodes the file lacks": len(extract.features) - len(placed),
        "charging stations, which count only if sites.existing lists them": extract.unused[
            "charging station"
        ],
    }
    if left_out := [f"{reason} ({count:,})" for reason, count in reasons.items() if count]:
        assume(f"{extract.name}: these are not sites: {'; '.join(left_out)}.")
    outlines = [np.concatenate(each.outline) for each in kept]
    middles = [(points.min(axis=0) + points.max(axis=0)) / 2 for points in outlines]
    ids, kinds, names = np.array([each[:3] for each in kept], object).reshape(-1, 3).T
    return Candidates(extract.name, ids, names, kinds, np.array(middles).reshape(-1, 2).round(7))


def _spaces(car_park: Feature) -> float:
    """As tagged, or else from the area of its convex hull."""
    import shapely

    points = np.concatenate(car_park.outline)
    if car_park.spaces is not None or len(points) < 3:
        return car_park.spaces or 0
    hull = shapely.MultiPoint(Plane.around(points[:1]).flat(points)).convex_hull
    return hull.area * _SPACES_PER_SQUARE_MILE
