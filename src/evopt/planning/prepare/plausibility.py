"""The trips as a modeller would look at them: how many, how far, how fast, and when."""

import numpy as np

from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt.data.inputs import Inputs
from evopt.data.places import Skims
from evopt.data.summary import InputFigures
from evopt.io.units import FASTEST_MPH, POSSIBLE_MPH, USUAL_MPH
from evopt.planning.prepare.paths import mean_trip
from evopt.scenario import Scenario, follows_drivers
from evopt.scenario.cautions import part_of_day

_USUAL_MEAN_MI, _LONGEST_MEAN_MI = (0.25, 100), 500
# So many rows within so few hours are a peak, and not a thin sample of a day.
_FEWEST_ROWS, _LONGEST_PEAK_H = 50, 8


def input_figures(scenario: Scenario, inputs: Inputs, skims: Skims) -> InputFigures:
    miles, minutes = mean_trip(inputs, skims) or (None, None)
    return {
        "zones": len(inputs.zones),
        "car_trips": float(inputs.trip_ends()[2].sum()),
        "mean_trip_mi": miles,
        "mean_trip_min": minutes,
        "hours": _hours(scenario, inputs),
    }


def _hours(scenario: Scenario, inputs: Inputs) -> list[int] | None:
    if inputs.trips is None:
        return None
    if (depart_h := inputs.trips.depart_h) is None:
        hours = list(map(int, scenario.demand.hours or (0, 24)))
        return None if hours == [0, 24] else hours
    if len(depart_h) < _FEWEST_ROWS or np.ptp(depart_h) >= _LONGEST_PEAK_H:
        return None
    return [int(depart_h.min()), int(depart_h.max()) + 1]


def judge(scenario: Scenario, figures: InputFigures) -> None:
    if figures["hours"]:
        # The drivers model gives its own warning of the scale, with the figure.
        scaled = follows_drivers(scenario) and scenario.demand.od is not None
        (assume if scaled else warn)(part_of_day(scenario, figures["hours"]))
    miles, minutes = figures["mean_trip_mi"], figures["mean_trip_min"]
    if not miles or not minutes:
        return
    mph, table = 60 * miles / minutes, "network" if scenario.network else "skims"
    keys = (
        "length_unit, speed_unit and time_unit" if scenario.network else "length_unit and time_unit"
    )
    text = (
        f"The mean trip is {miles:,.4g} miles in {minutes:,.4g} minutes, at {mph:,.3g} mph. Check "
        f"{keys} in [{table}], and look for figures that stand for no path."
    )
    if miles > _LONGEST_MEAN_MI or not POSSIBLE_MPH[0] <= mph <= FASTEST_MPH:
        raise InputError(text)
    # A list of EVs may hold only the long trips.
    usual_length = _USUAL_MEAN_MI[0] <= miles <= _USUAL_MEAN_MI[1] or scenario.demand.evs
    if not (usual_length and USUAL_MPH[0] <= mph <= USUAL_MPH[1]):
        warn(text)
