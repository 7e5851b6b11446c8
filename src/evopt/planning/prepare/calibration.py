"""Fits the few settings that set a session's energy, length and hour to a user's log."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evopt._journal import assume, warn
from evopt.charging.options import charge_hours
from evopt.data.arrays import Floats
from evopt.data.drivers import Population
from evopt.data.places import Skims
from evopt.data.sessions import SessionLog, hours_distance
from evopt.data.travel import Evs
from evopt.demand.drivers import DriversModel
from evopt.scenario import Scenario, fleet_of, is_stated, log_power_kw
from evopt.scenario.drivers import FITTED_KEYS

Settings = dict[str, float]
TARGET, THRESHOLD, PEAK_KW, SHIFT_MEAN, SHIFT_SD, OVERHEAD = FITTED_KEYS
_VEHICLES = 60_000  # give some thousands of stops, and so means within about 1%
# Stations are not known yet. These are typical of the plans for Chicago and Lima.
_DETOUR_MI, _DRIVE_TO_STATION_H, _SHARE_BEFORE_STOP = 1.5, 0.2, 0.7
_USUAL_TARGET_PERCENT = 90  # beyond it charging is slow, so drivers rather come emptier
_PEAKS_KW = range(20, 501, 2)
_LONG_OVERHEAD_MIN = 15
_BINS_AN_HOUR = 4
_SMOOTHING_SESSIONS = 300  # a log of this many is taken half as it is, and half smoothed


def fit_to_sessions(
    scenario: Scenario, population: Population, log: SessionLog, jobs: int
) -> tuple[DriversModel, Settings]:
    """The model, and its fitted settings by dotted key. Those that are stated stay as they are."""
    scale = _VEHICLES / max(1, population.residents + population.visitors)
    residents, visitors = round(scale * population.residents), round(scale * population.visitors)
    sample = replace(population, residents=residents, visitors=visitors)
    power_kw = log_power_kw(scenario, log)

    def stops(settings: Settings) -> Evs:
        unshifted = scenario.with_overrides(settings | {SHIFT_MEAN: 0, SHIFT_SD: 0})
        model = DriversModel(sample, unshifted.drivers, fleet_of(scenario))
        return model.day(np.random.default_rng(0), jobs).evs

    def mean_session(evs: Evs, settings: Settings) -> tuple[float, float]:
        return _mean_session(scenario.with_overrides(settings), sample.skims, evs, power_kw)

    if not len(stops({})):
        return DriversModel(population, scenario.drivers, fleet_of(scenario)), {}
    fitted = _first(_by_energy(scenario), lambda s: mean_session(stops(s), {})[0] >= log.mean_kwh)
    evs = stops(fitted)
    fitted |= _fit_minutes(scenario, log, lambda settings: mean_session(evs, settings)[1])
    shift, by_hour = _fit_shift(scenario, evs.depart_h, log.by_hour)
    fitted |= _unstated(scenario, shift)
    hour_map = _hour_map(by_hour, log) if _unstated(scenario, shift) else None
    _tell(scenario, log, fitted, moved=hour_map is not None)
    calibrated = scenario.with_overrides(fitted)
    return DriversModel(population, calibrated.drivers, fleet_of(calibrated), hour_map), fitted


def _unstated(scenario: Scenario, settings: Settings) -> Settings:
    return {key: value for key, value in settings.items() if not is_stated(scenario, key)}


def _first(ladder: list[Settings], is_enough: Callable[[Settings], bool]) -> Settings:
    """By bisection; the last, if none is enough."""
    return ladder[bisect_left(ladder, True, hi=len(ladder) - 1, key=is_enough)]


def _by_energy(scenario: Scenario) -> list[Settings]:
    """Settings that give ever larger sessions."""
    usual = _USUAL_TARGET_PERCENT
    lower = range(round(100 * scenario.drivers.threshold.mean))[::-1]
    ladder = [{TARGET: percent / 100} for percent in range(usual + 1)]
    ladder += [{TARGET: usual / 100, THRESHOLD: percent / 100} for percent in lower]
    ladder += [{TARGET: percent / 100, THRESHOLD: 0.0} for percent in range(usual + 1, 101)]
    return [_unstated(scenario, settings) for settings in ladder]


def _fit_minutes(
    scenario: Scenario, log: SessionLog, charging_min: Callable[[Settings], float]
) -> Settings:
    """Long sessions may be idle time, which is overhead. Short ones prove that cars are faster."""
    fitted: Settings = {}
    room_min = log.mean_min - scenario.charger.overhead_min
    other = scenario.with_overrides({PEAK_KW: 2 + scenario.drivers.peak_kw // 2})
    has_say = not is_stated(scenario, PEAK_KW) and fleet_of(other) != fleet_of(scenario)
    if has_say and (is_stated(scenario, OVERHEAD) or charging_min({}) > room_min):
        # Past the charger's own power, a faster car gains nothing.
        room_min = max(room_min, 1.02 * charging_min({PEAK_KW: _PEAKS_KW[-1]}))
        ladder = [{PEAK_KW: float(kw)} for kw in _PEAKS_KW]
        fitted = _first(ladder, lambda settings: charging_min(settings) <= room_min)
    overhead_min = round(max(0.0, float(log.mean_min - charging_min(fitted))), 1)
    return fitted | _unstated(scenario, {OVERHEAD: overhead_min})


def _mean_session(
    scenario: Scenario, skims: Skims, evs: Evs, power_kw: float
) -> tuple[float, float]:
    """The kWh, and the minutes without overhead, of these stops at the log's chargers."""
    kwh = hours = 0.0
    miles = skims.distance_mi[skims.period_at(evs.depart_h), evs.origin, evs.destination]
    for number, vehicle in enumerate(fleet_of(scenario)):
        own = evs.vehicle_class == number
        used = (miles[own] + _DETOUR_MI) / vehicle.miles_per_kwh / vehicle.battery_kwh
        bought = evs.desired_soc[own] - evs.initial_soc[own] + used
        arrive = np.maximum(
            np.minimum(evs.initial_soc[own] - _SHARE_BEFORE_STOP * used, vehicle.max_soc - bought),
            0,
        )
        kwh += vehicle.battery_kwh * bought.sum()
        hours += charge_hours(vehicle, power_kw, arrive, arrive + bought).sum()
    count = max(1, len(evs))
    return kwh / count, 60 * scenario.charger.time_factor * hours / count


def _fit_shift(scenario: Scenario, depart_h: Floats, by_hour: Floats) -> tuple[Settings, Floats]:
    """Tries every mean and SD on a grid. A normal shift is a product in the Fourier domain."""
    given = scenario.drivers.shift_h
    means = [given.mean] if is_stated(scenario, SHIFT_MEAN) else np.arange(-48, 48) / 4
    sds = [given.sd] if is_stated(scenario, SHIFT_SD) else np.arange(49) / 4
    mean, sd = (grid.reshape(-1, 1) for grid in np.meshgrid(means, sds))
    counts, _ = np.histogram((depart_h + _DRIVE_TO_STATION_H) % 24, 24 * _BINS_AN_HOUR, (0, 24))
    spectrum = np.fft.rfft(counts)
    per_h = 2 * np.pi * np.arange(len(spectrum)) / 24
    shifted = np.fft.irfft(spectrum * np.exp(-1j * per_h * mean - (per_h * sd) ** 2 / 2))
    hourly = shifted.reshape(-1, 24, _BINS_AN_HOUR).sum(axis=2)
    best = hours_distance(hourly, by_hour).argmin()
    return {SHIFT_MEAN: float(mean[best, 0]), SHIFT_SD: float(sd[best, 0])}, hourly[best]


def _hour_map(by_hour: Floats, log: SessionLog) -> Floats:
    """Departures, and those at the same quantiles of the log, from the quietest hour round."""
    ours = np.maximum(by_hour / by_hour.sum(), 1e-9)
    near = sum(
        weight * np.roll(log.by_hour, step) for step, weight in enumerate((1, 2, 3, 2, 1), -2)
    )
    theirs = log.by_hour + _SMOOTHING_SESSIONS * near / (9 * log.sessions) + ours
    first = int((ours + theirs / theirs.sum()).argmin())
    totals = [np.append(0, np.roll(each, -first).cumsum()) / each.sum() for each in (ours, theirs)]
    edges_h = first + np.arange(25) - _DRIVE_TO_STATION_H
    return np.array([np.interp(np.union1d(*totals), total, edges_h) for total in totals])


def _tell(scenario: Scenario, log: SessionLog, fitted: Settings, *, moved: bool) -> None:
    power_kw = log_power_kw(scenario, log)
    values = ", ".join(f"{key} = {value:g}" for key, value in fitted.items())
    assume(
        f"Fitted to the {log.sessions:,} sessions of drivers.sessions, at {power_kw:g} kW: "
        f"{values or 'nothing, as the scenario states all that could be'}."
        + (" Stops were then moved, in order, to the log's hours." if moved else "")
    )
    if log.power_kw is None and scenario.drivers.sessions_kw is None:
        doubtful = fitted.get(OVERHEAD, 0) > _LONG_OVERHEAD_MIN
        (warn if doubtful else assume)(
            f"The log does not give its chargers' power, which was taken as {power_kw:g} kW"
            + (", though its sessions are slow for that" if doubtful else "")
            + ". Set drivers.sessions_kw, or plans at two powers will have the same minutes."
        )
