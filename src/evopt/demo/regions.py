"""The shape of each generated place. Points are miles east and north of its origin."""

from dataclasses import dataclass

import numpy as np

from evopt.data.arrays import Flags, Floats

Point = tuple[float, float]
Line = tuple[Point, ...]


@dataclass(frozen=True)
class Town:
    """Homes and jobs that thin out from a centre."""

    centre: Point
    radius_mi: float  # over which the density of homes falls by a factor of e
    weight: float


@dataclass(frozen=True)
class Grid:
    """A street grid that grows from its centre until it has its share of the nodes."""

    centre: Point
    spacing_mi: float  # between nodes at the centre
    node_share: float = 1
    widening: float = 0.8  # how much wider blocks are at the edge, as a fraction
    nodes_per_block: int = 1
    rural: bool = False


@dataclass(frozen=True)
class Region:
    """The recipe for one generated place: its size, and where its towns, roads and water lie."""

    zones: int
    nodes: int  # centroids included
    daily_trips: int
    trip_scale_mi: float  # of the gravity model's deterrence
    origin_lon_lat: Point
    towns: tuple[Town, ...]
    grids: tuple[Grid, ...]  # later ones lie on top of the first
    freeways: tuple[Line, ...]
    freeway_spacing_mi: float
    detectors: int  # places, each counted in both directions
    lakes: tuple[tuple[Point, float], ...] = ()  # centre and radius in miles
    river_north_mi: float | None = None  # it winds from west to east along this line
    connectors: int = 2  # from each centroid
    statewide: bool = False

    def on_land(self, xy: Floats) -> Flags:
        dry = np.ones(len(xy), dtype=bool)
        for centre, radius_mi in self.lakes:
            dry &= np.linalg.norm(xy - centre, axis=1) > radius_mi
        return dry

    def lon_lat(self, xy: Floats) -> Floats:
        miles_per_degree = 69.09 * np.array([np.cos(np.radians(self.origin_lon_lat[1])), 1])
        degrees: Floats = self.origin_lon_lat + xy / miles_per_degree
        return degrees.round(5)


def _polar(radius_mi: float, bearing_deg: float) -> Point:
    angle = np.radians(bearing_deg)
    return radius_mi * np.sin(angle), radius_mi * np.cos(angle)


def _ring(radius_mi: float, from_deg: int, to_deg: int) -> Line:
    bearings = np.linspace(from_deg, to_deg, 25)
    return tuple(_polar(radius_mi * (1 + 0.06 * np.sin(np.radians(3 * b))), b) for b in bearings)


def _radial(from_mi: float, to_mi: float, bearing_deg: int) -> Line:
    radii = np.linspace(from_mi, to_mi, 9)
    return tuple(_polar(r, bearing_deg + 5 * np.sin(5 * r / to_mi + bearing_deg)) for r in radii)


# Centre, radius in miles and share of the state's trips. The rest of its trips are rural.
_STATE_TOWNS = (
    Town((70, -70), 12, 0.38),
    Town((-60, -30), 5, 0.11),
    Town((0, -50), 4, 0.06),
    Town((45, -25), 3.5, 0.05),
    Town((-55, -85), 3.5, 0.05),
    Town((30, 15), 3, 0.04),
    Town((-50, 95), 2.5, 0.02),
    Town((-5, 150), 2, 0.01),
    Town((-130, 200), 2, 0.01),
)
_STATE_HIGHWAYS = ((0, 2, 1), (0, 3, 5, 7, 8), (0, 4), (4, 1, 6, 7), (3, 2, 4), (2, 5, 6))

# The three cities have the zones, nodes and EV trips of those in Kavianipour et al. (2021).
REGIONS = {
    "small": Region(
        zones=21,
        nodes=62,
        daily_trips=46_000,
        trip_scale_mi=5,
        origin_lon_lat=(-87.41, 46.54),
        towns=(Town((0, 0), 2.2, 0.85), Town((-4, 0.5), 1.2, 0.15)),
        grids=(Grid((0, 0), 0.9),),
        freeways=(((-5.2, 1), (-2.4, 0.4), (-1.2, -1.6), (0.2, -4.4)),),
        freeway_spacing_mi=1.6,
        detectors=4,
        lakes=(((7, 3), 6.4),),
    ),
    "medium": Region(
        zones=92,
        nodes=896,
        daily_trips=476_233,
        trip_scale_mi=7,
        origin_lon_lat=(-84.55, 42.73),
        towns=(Town((0, 0), 3.2, 0.7), Town((5, 1), 1.5, 0.18), Town((-4, -5), 1.5, 0.12)),
        grids=(Grid((0, 0), 0.42),),
        freeways=(_ring(5.5, 15, 375), *(_radial(0.6, 9, b) for b in (15, 105, 200, 290))),
        freeway_spacing_mi=0.9,
        detectors=20,
        river_north_mi=1.6,
        connectors=3,
    ),
    "large": Region(
        zones=301,
        nodes=5461,
        daily_trips=3_538_317,
        trip_scale_mi=10,
        origin_lon_lat=(-83.1, 42.36),
        towns=(
            Town((0, 0), 8, 0.64),
            Town((-13, 12), 3, 0.1),
            Town((-18, -3), 3, 0.1),
            Town((3, 16), 3, 0.09),
            Town((-9, -16), 2.5, 0.07),
        ),
        grids=(Grid((0, 0), 0.4),),
        freeways=(
            _ring(6, 200, 405),
            _ring(16, 190, 412),
            *(_radial(0.8, 25, b) for b in (5, 45, 205, 240, 278, 320)),
        ),
        freeway_spacing_mi=0.9,
        detectors=60,
        lakes=(((20, -11), 20.5),),
        river_north_mi=-4,
        connectors=4,
    ),
    "state": Region(
        zones=2330,
        nodes=17_000,
        daily_trips=33_333_333,
        trip_scale_mi=14,
        origin_lon_lat=(-84.6, 43.4),
        towns=(*_STATE_TOWNS, Town((0, 0), 150, 0.27)),
        grids=(
            Grid((-5, 50), 1.42, 0.62, widening=0, nodes_per_block=6, rural=True),
            *(Grid(t.centre, 0.45, 0.52 * t.weight, nodes_per_block=6) for t in _STATE_TOWNS),
        ),
        freeways=tuple(tuple(_STATE_TOWNS[k].centre for k in way) for way in _STATE_HIGHWAYS),
        freeway_spacing_mi=3,
        detectors=200,
        lakes=(
            ((-280, 20), 200),
            ((150, 115), 130),
            ((300, -40), 200),
            ((140, 270), 110),
            ((0, -620), 500),
            ((-40, 520), 305),
        ),
        connectors=1,
        statewide=True,
    ),
}
