"""From an extract's roads and a census's areas to a network with zones."""

from dataclasses import dataclass, replace

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt._words import counted, listing, miles_and_km
from evopt.data.arrays import Flags, Floats, Indices, Shapes
from evopt.data.places import Network, Parts
from evopt.data.streets import Streets
from evopt.io.census.areas import Areas, regrouped
from evopt.io.geometry import geo
from evopt.io.geometry.plane import Plane
from evopt.io.geometry.shapes import polygons_only, united
from evopt.io.labels import as_labels, natural_order, texts_of
from evopt.io.limits import require_count, require_skims
from evopt.io.osm.anchors import NEAR_MI, find_anchors
from evopt.io.osm.extract import Extract
from evopt.io.osm.links import network_of
from evopt.io.osm.merging import merge_zones
from evopt.io.osm.segments import Segments
from evopt.io.zones.table import COUNTS, ZoneRows

MOST_ZONES = 1000
_WORRYING_LOSS = 0.01  # of the people
_WORRYING_BLANKS = 0.1  # of the areas
_LONG_CONNECTOR_MI = 2


@dataclass(frozen=True)
class MapZones:
    """The network and zones that were made from a map, with the census areas in each zone."""

    network: Network
    streets: Streets
    rows: ZoneRows  # one for each zone, in order
    shapes: Shapes | None
    parts: Parts


def put_on_map(extract: Extract, segments: Segments, areas: Areas, most: int | None) -> MapZones:
    labels = as_labels(areas.rows.ids.texts)
    order = natural_order(labels)
    placed = order[np.isfinite(areas.lon_lat[order]).all(axis=1)]
    if not len(placed):
        raise _elsewhere(extract, segments, areas)
    outlines = None if areas.shapes is None else areas.shapes[placed]
    segment, along = find_anchors(extract, segments, areas.lon_lat[placed], outlines)
    kept = placed[segment >= 0]
    if not len(kept):
        raise _elsewhere(extract, segments, areas)
    counts = _counts(areas, kept)
    _tell_of_left_out(areas, counts, np.isin(np.arange(len(labels)), placed), kept)

    segments, anchor = segments.cut(segment[segment >= 0], along[segment >= 0])
    lon_lat = areas.lon_lat[kept]
    _tell_of_remote(areas, counts, kept, geo.straight_mi(lon_lat, segments.lon_lat[anchor]))
    activity = sum((counts[name][kept] for name in counts if name != "evs"), np.zeros(len(kept)))
    flat = Plane.around(lon_lat).flat(lon_lat)
    heart = merge_zones(segments, anchor, flat, activity, most or MOST_ZONES)
    hearts, zone_of_kept = np.unique(heart, return_inverse=True)
    require_skims(len(hearts), 1, areas.name)
    if len(hearts) < len(kept):
        assume(
            f"{counted(len(kept), 'area')} were merged into {counted(len(hearts), 'zone')} "
            "(zones.merge_to). Each has the id and the place of the area at its centre."
        )
    network, streets = network_of(segments, lon_lat[hearts], anchor[hearts])
    require_count(len(network.from_node), "links", extract.name)

    zone = np.full(len(labels), -1, np.int32)
    zone[kept] = zone_of_kept
    rows = replace(areas.rows, residents=areas.rows.residents | counts, points=None)
    return MapZones(
        network,
        streets,
        regrouped(rows, zone, replace(rows.ids, texts=texts_of(labels[kept[hearts]]))),
        None if areas.shapes is None else polygons_only(united(areas.shapes, zone, len(hearts))),
        Parts(labels[kept], zone[kept]),
    )


def _counts(areas: Areas, kept: Indices) -> dict[str, Floats]:
    counts = {name: values for name, values in areas.rows.residents.items() if name in COUNTS}
    for name, values in counts.items():
        if len(blank := kept[np.isnan(values[kept])]):
            ids = listing((areas.rows.ids.texts[at] for at in blank), 3)
            worrying = name == "population" and len(blank) > _WORRYING_BLANKS * len(kept)
            (warn if worrying else assume)(
                f"{counted(len(blank), 'area')} with no figure for {name} ({ids}) count as 0."
            )
    return {name: np.nan_to_num(values) for name, values in counts.items()}


def _tell_of_left_out(
    areas: Areas, counts: dict[str, Floats], placed: Flags, kept: Indices
) -> None:
    beyond = placed & ~np.isin(np.arange(len(placed)), kept)
    reasons = {
        f"lie beyond the roads, over {miles_and_km(NEAR_MI)} from any street that is used": beyond,
        "have no shape or coordinates": ~placed,
    }
    people = counts.get("population", np.zeros(len(placed)))
    for reason, lost in reasons.items():
        if lost.any():
            share = people[lost].sum() / people.sum() if people.any() else lost.mean()
            ids = listing((areas.rows.ids.texts[at] for at in np.flatnonzero(lost)), 3)
            who = f", with {people[lost].sum():,.0f} people ({share:.1%})" if people.any() else ""
            (warn if share > _WORRYING_LOSS else assume)(
                f"{areas.name}: {lost.sum():,} of {counted(len(lost), 'area')} ({ids}) {reason}. "
                f"They are left out{who}."
            )
    if areas.unread:
        assume(f"{areas.name}: {areas.unread:,} more areas, far beyond the roads, were not read.")


def _tell_of_remote(areas: Areas, counts: dict[str, Floats], kept: Indices, miles: Floats) -> None:
    """A large area that only touches the roads brings all of its people onto them."""
    if len(remote := kept[miles > _LONG_CONNECTOR_MI]):
        people = counts.get("population", np.zeros(len(areas.lon_lat)))
        ids = listing((areas.rows.ids.texts[at] for at in remote), 3)
        (warn if people[remote].sum() >= _WORRYING_LOSS * people[kept].sum() else assume)(
            f"{areas.name}: the trips of {counted(len(remote), 'area')} ({ids}), with "
            f"{people[remote].sum():,.0f} people, start up to {miles_and_km(miles.max())} from a "
            "street. Take a larger extract, or smaller areas."
        )


def _elsewhere(extract: Extract, segments: Segments, areas: Areas) -> InputError:
    roads, known = np.nanmedian(segments.lon_lat, axis=0), np.isfinite(areas.lon_lat[:, 0])
    where, remedy = "", "Check that both are of the same place, and the zones' coordinate system."
    if known.any():
        zones = np.median(areas.lon_lat[known], axis=0)
        apart, if_swapped = geo.straight_mi(np.array([zones, zones[::-1]]), roads[None])
        where = ", and the zones are {} away, around {:.2f}, {:.2f}".format(
            miles_and_km(apart), *zones
        )
        if if_swapped < apart / 10:
            remedy = "Longitude and latitude seem to be swapped."
    return InputError(
        f"The zones of {areas.name} lie elsewhere than the roads of {extract.name}: none is near a "
        f"street. The roads are around longitude {roads[0]:.2f}, latitude {roads[1]:.2f}{where}. "
        + remedy
    )
