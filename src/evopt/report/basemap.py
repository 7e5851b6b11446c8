"""The ground under every map: a flat frame, zones, roads, shaded demand and a scale."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from evopt._words import length_units
from evopt.data.arrays import Floats, Shapes
from evopt.data.results import MapLayers
from evopt.data.streets import Streets
from evopt.report.drawing import MUTED, Spec, axis, chart, numbers

if TYPE_CHECKING:
    from pandas import DataFrame

_MILES_PER_DEGREE = 69.09
_MOST_ROADS = 40_000  # about 1.5 MB; beyond it, those of least capacity are left out
_CELLS = 160  # along the longer side of the demand shading
_SHADE = "rgba(38,166,154,{})"
_ZONE_SHADES = (0.04, 0.12, 0.24, 0.4, 0.6)
_DETAIL = 1 / 2500  # of the span; outlines are simplified to it
_STREET_LOOKS = (("#b9c1c9", 0.5), ("#8793a0", 1.0), ("#667483", 1.7))  # by rank
_LINES = {"type": "scatter", "mode": "lines", "hoverinfo": "skip", "showlegend": False}
_DEMAND_KEY: Spec = {
    **{"type": "scatter", "mode": "markers", "x": [None], "y": [None]},
    "marker": {"symbol": "square", "size": 12, "color": _SHADE.format(0.4)},
    **{"name": "Demand", "legendrank": 3000},
}
_CREDIT = {
    **{"text": "\N{COPYRIGHT SIGN} OpenStreetMap contributors", "font": {"size": 10}},
    **{"xref": "paper", "yref": "paper", "x": 1, "y": 0, "showarrow": False},
}


def points(table: "DataFrame") -> Floats:
    return np.asarray(table[["x", "y"]].to_numpy(float, na_value=np.nan))


def placed(table: "DataFrame") -> "DataFrame":
    return table.iloc[np.flatnonzero(np.isfinite(points(table)).all(axis=1))]


class Basemap:
    """The projection and backdrop on which the report's maps are drawn.

    Positions are in miles or km from the centre where the CRS is known, and otherwise in hundredths
    of the extent.
    """

    def __init__(self, map_layers: MapLayers | None, places: "DataFrame") -> None:
        """`places` must have a row with coordinates."""
        self._backdrop = map_layers
        self._crs = map_layers.crs if map_layers else None
        tables = [places, map_layers.zones, map_layers.candidates] if map_layers else [places]
        spots = [points(table) for table in tables]
        shapes = map_layers.zone_shapes if map_layers else None
        if shapes is not None:
            from evopt.report.outlines import extent

            spots.append(extent(shapes))
        xy = self._unprojected(np.concatenate(spots))
        xy = xy[np.isfinite(xy).all(axis=1)]
        low, high = (xy.min(axis=0), xy.max(axis=0)) if len(xy) else np.zeros((2, 2))
        self._centre = (low + high) / 2
        if self._crs:
            per_degree = _MILES_PER_DEGREE * length_units()[0]
            self._scale = per_degree * np.array([math.cos(math.radians(self._centre[1])), 1])
        else:
            self._scale = np.full(2, 100 / ((high - low).max() or 1))
        size = (high - low) * self._scale
        self._span = float(size.max()) or 1.0
        self._half = np.maximum(size / 2, self._span / 8) + self._span * 0.05
        self._decimals = 4 - math.ceil(math.log10(self._span))
        self._streets = map_layers.streets if map_layers else None
        self._roads = self._road_traces(map_layers) if map_layers else []

    def markers(self, table: "DataFrame", name: str, marker: Spec, **trace: object) -> Spec:
        common = {"type": "scatter", "mode": "markers", "name": name, "hoverinfo": "text"}
        return common | self._xy(self._flat(points(table))) | {"marker": marker} | trace

    def candidates(self) -> list[Spec]:
        if self._backdrop is None or (sites := placed(self._backdrop.candidates)).empty:
            return []
        marker = {
            "size": 4 if len(sites) < 150 else 3 if len(sites) < 800 else 2,
            "color": "rgba(70,84,98,0.38)",
        }
        return [self.markers(sites, "Candidate site", marker, hoverinfo="skip", legendrank=2000)]

    def demand(self) -> list[Spec]:
        """Each zone's EVs: over its shape, or else spread about as far as its neighbours."""
        if self._backdrop is None:
            return []
        zones, shapes = self._backdrop.zones, self._backdrop.zone_shapes
        if shapes is not None and (demand := self._backdrop.zone_demand) is not None:
            return [*self._shaded_zones(demand), _DEMAND_KEY]
        xy, evs = self._flat(points(zones)), zones["evs"].to_numpy(float)
        usable = np.isfinite(xy).all(axis=1)
        xy, evs = xy[usable], evs[usable]
        if len(xy) < 2 or not evs.any():
            return []
        reach = self._half + self._span / 6  # far enough out for the shading to fade
        cell = 2 * reach.max() / _CELLS
        spread = np.clip(0.6 * _neighbour_distances(xy), cell, self._span / 16)
        x, y = (np.arange(-half, half + cell, cell) for half in reach)
        across, up = (
            np.exp(-0.5 * ((grid[:, None] - at) / spread) ** 2) / spread
            for grid, at in ((x, xy[:, 0]), (y, xy[:, 1]))
        )
        density = (up * evs) @ across.T
        shading = {
            "type": "heatmap",
            # A root, or the centre would leave every suburb blank.
            "z": np.rint(99 * (density / density.max()) ** 0.5).astype(int).tolist(),
            **{"x0": float(x[0]), "y0": float(y[0]), "dx": float(cell), "dy": float(cell)},
            "colorscale": [[0, _SHADE.format(0)], [1, _SHADE.format(0.62)]],
            "zsmooth": "best",
            "showscale": False,
            "hoverinfo": "skip",
        }
        return [shading, _DEMAND_KEY]

    def _shaded_zones(self, demand: Floats) -> list[Spec]:
        area = self._flat_zones[1]
        density = demand / np.where(area > 0, area, np.inf)
        steps = np.quantile(density[density > 0], (0.2, 0.45, 0.7, 0.9)) if density.any() else [1]
        return self.zone_fills(
            np.searchsorted(steps, density), list(map(_SHADE.format, _ZONE_SHADES))
        )

    def zone_fills(self, colour_of: NDArray[np.intp], colours: Sequence[str]) -> list[Spec]:
        """The zones' shapes, if they have any, each in the colour at its place in `colour_of`."""
        if self._backdrop is None or self._backdrop.zone_shapes is None:
            return []
        from evopt.report.outlines import rings

        colour = "white" if self._roads else "#9aa4ae"  # so that no edge is taken for a road
        edge = {"line": {"color": colour, "width": 0.5}, "fill": "toself", "name": "Zones"}
        return [
            _LINES | edge | {"fillcolor": fill} | self._xy(path)
            for at, fill in enumerate(colours)
            if len(path := rings(self._flat_zones[0][colour_of == at]))
        ]

    @cached_property
    def _flat_zones(self) -> tuple[Shapes, Floats]:
        from evopt.report.outlines import flat_zones

        assert self._backdrop is not None
        assert self._backdrop.zone_shapes is not None
        return flat_zones(self._backdrop.zone_shapes, self._flat, _DETAIL * self._span)

    def draw(self, traces: list[Spec]) -> Spec:
        x, y = (
            axis(visible=False, fixedrange=False, range=[-half, half])
            for half in self._half.tolist()
        )
        legend = {"orientation": "h", "x": 0, "y": 0, "yanchor": "top", "itemsizing": "constant"}
        notes = self._scale_bar()
        if self._streets is not None:
            notes["annotations"].append(_CREDIT)
        return chart(
            [t for t in traces if "fill" in t]
            + self._roads
            + [t for t in traces if "fill" not in t],
            x,
            y | {"scaleanchor": "x"},
            margin={"l": 0, "r": 0, "t": 0, "b": 0},
            plot_bgcolor="#f7f8f9",
            showlegend=True,
            legend=legend,
            dragmode="pan",
            **notes,
        )

    def _scale_bar(self) -> Spec:
        if not self._crs:
            return {}
        decade = 10.0 ** math.floor(math.log10(self._span / 5))
        length = max(step * decade for step in (1, 2, 5) if step * decade <= self._span / 4.99)
        start = length / 8 - float(self._half[0])
        bar = {"type": "line", "x0": start, "x1": start + length, "yref": "paper"}
        label = {"x": start + length / 2, "yref": "paper", "y": 0.015, "yanchor": "bottom"}
        return {
            "shapes": [bar | {"y0": 0.015, "y1": 0.015, "line": {"color": MUTED, "width": 2}}],
            "annotations": [
                label | {"text": f"{length:g} {length_units()[1][:2]}", "showarrow": False}
            ],
        }

    def _street_traces(self, streets: Streets) -> list[Spec]:
        from evopt.report.outlines import street_lines

        paths = street_lines(streets, self._flat, 1.5 * self._half, _DETAIL * self._span)
        return [
            _LINES | {"name": "Roads", "line": {"color": colour, "width": width}} | self._xy(path)
            for path, (colour, width) in zip(paths, _STREET_LOOKS, strict=True)
        ]

    def _road_traces(self, map_layers: MapLayers) -> list[Spec]:
        if map_layers.streets is not None:
            return self._street_traces(map_layers.streets)
        ends = self._flat(map_layers.roads.reshape(-1, 2)).round(self._decimals).view(complex)
        ends = np.sort(ends.reshape(-1, 2), axis=1)  # so that a road's two directions are alike
        capacity = np.nan_to_num(map_layers.road_capacity_per_h)
        # Connectors have huge capacities, but are no freeways.
        centroids = self._flat(points(map_layers.zones)).round(self._decimals).view(complex)
        capacity = np.where(np.isin(ends, centroids).any(axis=1), 0, capacity)
        order = np.argsort(-capacity, kind="stable")
        order = order[np.isfinite(ends[order]).all(axis=1)]
        if not len(order):
            return []
        first = np.unique(ends[order].view(float), axis=0, return_index=True)[1]
        order = order[np.sort(first)][:_MOST_ROADS]
        real = capacity[order][capacity[order] > 0]
        major = capacity[order] > (np.quantile(real, 0.8) if len(real) else 0)
        traces = []
        for links, colour, width in (
            (order[~major], "#c3cad1", 0.6),
            (order[major], "#9aa4ae", 1.3),
        ):
            path = np.pad(ends[links], ((0, 0), (0, 1)), constant_values=complex(np.nan, np.nan))
            line = {"name": "Roads", "line": {"color": colour, "width": width}}
            traces.append(_LINES | line | self._xy(path.view(float).reshape(-1, 2)))
        return traces

    def _xy(self, xy: Floats) -> Spec:
        return {"x": numbers(xy[:, 0], self._decimals), "y": numbers(xy[:, 1], self._decimals)}

    def _flat(self, xy: Floats) -> Floats:
        return np.ascontiguousarray((self._unprojected(xy) - self._centre) * self._scale)

    def _unprojected(self, xy: Floats) -> Floats:
        if self._crs in (None, "EPSG:4326") or not len(xy):
            return xy
        from pyproj import Transformer

        to_degrees = Transformer.from_crs(self._crs, "EPSG:4326", always_xy=True)
        return np.column_stack(to_degrees.transform(*xy.T.tolist()))


def _neighbour_distances(xy: Floats) -> Floats:
    """From each point to its third nearest."""
    rank, spots = min(3, len(xy) - 1), xy.view(complex)
    blocks = np.array_split(spots, len(xy) // 256 + 1)
    return np.concatenate([np.partition(abs(b - spots.T), rank)[:, rank] for b in blocks])
