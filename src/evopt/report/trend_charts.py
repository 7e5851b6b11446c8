"""Cost and service against each key that a sweep varies."""

from dataclasses import dataclass

import numpy as np

from evopt.report import words
from evopt.report.drawing import (
    GREY,
    MARKERS,
    SERIES,
    Spec,
    axis,
    chart,
    hover,
    literal,
    named_axis,
    numbers,
    value_axis,
)
from evopt.report.variants import Level, Measure, SweepRuns, Variant, key_name

_MEASURES = ("capital", "cost", "chargers", "stop", "wait", "unserved")
_GLYPHS = "●■◆▲✚✖▼★"  # as MARKERS


@dataclass(frozen=True)
class Trend:
    """The section of a sweep's report that charts the results against one varied key."""

    title: str
    charts: dict[str, Spec]
    chart_titles: dict[str, str]
    legend: list[tuple[str, str, str]]  # glyph, colour, name; empty for one line or too many
    lines: int


def trends(sweep: SweepRuns) -> list[Trend]:
    ran = [variant for variant in sweep.variants if variant.rows]
    keys = (key for key in sweep.keys if len({variant.levels[key] for variant in ran}) > 1)
    return [_trend(sweep, key, ran) for key in keys]


def _trend(sweep: SweepRuns, key: str, ran: list[Variant]) -> Trend:
    title, unit = key_name(key)
    levels = list(dict.fromkeys(variant.levels[key] for variant in ran))
    position, x = _positions(levels, f"{title} ({words.unit(unit)})" if unit else title)
    lines: dict[str, list[Variant]] = {}
    for variant in sorted(ran, key=lambda variant: position[variant.levels[key]]):
        lines.setdefault(variant.label(without=key), []).append(variant)
    # Values that are words have no order, so their points stand side by side, unjoined.
    unordered, told_apart = any(level.is_text for level in levels), len(lines) <= len(SERIES)

    charts, titles = {}, {}
    for name in _MEASURES:
        measure, traces = sweep.measures[name], []
        for number, variants in enumerate(lines.values()):
            shift = 0.4 * ((number + 0.5) / len(lines) - 0.5) if unordered else 0
            colour, symbol = (SERIES[number], MARKERS[number]) if told_apart else (GREY, "circle")
            look = {
                "x": [position[variant.levels[key]] + shift for variant in variants],
                "mode": "markers" if unordered else "lines+markers",
                "line": {"color": colour, "width": 2},
                "marker": {"color": colour, "symbol": symbol, "size": 8},
            }
            traces.append(look | _points(sweep, measure, variants, colour))
        chart_name = f"{name}-{sweep.keys.index(key)}"
        charts[chart_name] = chart(traces, x, _measure_axis(sweep, measure))
        titles[chart_name] = measure.title
    legend = list(zip(_GLYPHS, SERIES, lines, strict=False)) if told_apart else []
    return Trend(title, charts, titles, legend if len(lines) > 1 else [], len(lines))


def _measure_axis(sweep: SweepRuns, measure: Measure) -> Spec:
    top = np.nan_to_num(sweep.values(measure.column, sweep.finished)).max(initial=0)
    top /= _size(sweep, measure)
    unit = "$ million" if _size(sweep, measure) > 1 else measure.unit
    return value_axis(f"{measure.title} ({words.unit(unit)})", range=[0, 1.1 * float(top) or 1])


def _size(sweep: SweepRuns, measure: Measure) -> float:
    large = (sweep.values(measure.column, sweep.finished) >= 1e6).any()
    return 1e6 if large and measure.unit == "$" else 1


def _positions(levels: list[Level], title: str) -> tuple[dict[Level, float], Spec]:
    values = {level: level.number for level in levels if level.number is not None}
    if len(values) < len(levels):
        levels = sorted(levels, key=lambda level: (level.number is None, level.number or 0))
        span = [-0.5, len(levels) - 0.5]
        x = named_axis(literal(title), [_tick(level) for level in levels], range=span)
        return {level: float(place) for place, level in enumerate(levels)}, x | {"showline": True}
    ticks: Spec = {"nticks": 5}
    ordered = np.sort(list(values.values()))
    if np.diff(ordered).min() >= np.ptp(ordered) / 8:
        ticks = {"tickvals": list(values.values()), "ticktext": [_tick(level) for level in values]}
    return values, axis(literal(title), showline=True, **ticks)


def _tick(level: Level) -> str:
    if level.number is not None and level.number >= 1e6:
        return f"{level.number / 1e6:g} million"
    # Paths differ at their ends.
    return level.label if len(level.label) <= 22 else "\N{HORIZONTAL ELLIPSIS}" + level.label[-21:]


def _points(sweep: SweepRuns, measure: Measure, variants: list[Variant], colour: str) -> Spec:
    spreads = np.array([sweep.spread(measure, variant) for variant in variants])
    mean, low, high = spreads.T / _size(sweep, measure)
    return {
        "type": "scatter",
        "y": numbers(mean, 4),
        "cliponaxis": False,
        "error_y": {
            "array": numbers(high - mean, 4),
            "arrayminus": numbers(mean - low, 4),
            "visible": bool((high > low).any()),
            **{"color": colour, "thickness": 1, "width": 3},
        },
        "hoverinfo": "text",
        "hovertext": [
            hover(measure.show(value), *variant.phrases())
            for variant, value in zip(variants, spreads[:, 0], strict=True)
        ],
    }
