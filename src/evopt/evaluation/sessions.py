"""Judges a plan's sessions: against the energy driven, and against the user's log."""

import math

from evopt._journal import assume, warn
from evopt.data.sessions import SessionSums, hours_distance
from evopt.data.summary import CalibrationFigures
from evopt.methods.instance import Instance
from evopt.scenario import log_power_kw

_MEAN_TOLERANCE, _HOURS_TOLERANCE = 0.1, 0.07
# Over the root of their number: how far sessions can stray from their own hours by chance.
_CHANCE_DISTANCE = 2.6


def warn_of_imbalance(instance: Instance, sums: SessionSums) -> None:
    if not sums.energy_kwh > sums.driving_kwh:
        return
    remedy = 'The trips model keeps no balance of energy; demand.model = "drivers" does.'
    if instance.scenario.demand.model == "drivers":
        remedy = "Detours to far stations buy the difference, or chance does on so few days."
    warn(
        f"EVs buy {sums.energy_kwh / sums.days:,.0f} kWh a day at fast chargers, but all their "
        f"trips use only {sums.driving_kwh / sums.days:,.0f} kWh. {remedy}"
    )


def compare_with_log(instance: Instance, sums: SessionSums) -> CalibrationFigures | None:
    log = instance.inputs.sessions
    if log is None or not sums.by_hour.any():
        return None
    ours, distance = sums.figures(1), float(hours_distance(sums.by_hour, log.by_hour))
    misses = []
    if abs(ours["mean_kwh"] / log.mean_kwh - 1) > _MEAN_TOLERANCE:
        misses.append(
            f"{ours['mean_kwh']:.1f} kWh against its {log.mean_kwh:.1f} (see vehicle.battery_kwh)"
        )
    if (power_kw := log_power_kw(instance.scenario, log)) != instance.scenario.charger.power_kw:
        assume(
            f"The log's chargers are of {power_kw:g} kW, so the plan's sessions take "
            f"{ours['mean_min']:.1f} minutes where its own took {log.mean_min:.1f}."
        )
    elif abs(ours["mean_min"] / log.mean_min - 1) > _MEAN_TOLERANCE:
        misses.append(
            f"{ours['mean_min']:.1f} minutes against its {log.mean_min:.1f} (see "
            "drivers.sessions_kw and the vehicles' power)"
        )
    chance = _CHANCE_DISTANCE * math.sqrt(1 / log.sessions + 1 / sums.by_hour.sum())
    if distance > max(_HOURS_TOLERANCE, chance):
        peaks = [each / each.sum() for each in (sums.by_hour, log.by_hour)]
        misses.append(
            f"{distance:.0%} of them in other hours, the busiest having {peaks[0].max():.1%} at "
            f"{peaks[0].argmax()}:00 against its {peaks[1].max():.1%} at {peaks[1].argmax()}:00"
        )
    if misses:
        warn(f"The plan's sessions do not match drivers.sessions: {'; '.join(misses)}.")
    return {
        "fitted": dict(instance.fitted),
        "log_sessions": log.sessions,
        "log_mean_kwh": log.mean_kwh,
        "log_mean_min": log.mean_min,
        "hours_distance": distance,
    }
