"""The folder that `evopt traffic` writes, and that `traffic.reuse` reads back."""

import hashlib
import json
import zlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from evopt._errors import InputError
from evopt._journal import assume, warn
from evopt.data.arrays import Labels
from evopt.data.places import Network, Skims, Zones
from evopt.data.summary import TrafficSummary
from evopt.data.traffic import Traffic, Trajectories
from evopt.data.travel import Trips
from evopt.scenario.methods import TrafficSettings

if TYPE_CHECKING:
    from pandas import DataFrame

FORMAT = 1
TRAFFIC_FILES = ("skims.omx", "links.csv", "trajectories.parquet", "summary.json", "traffic.npz")
_EVS_AT_ONCE = 50_000
_AGAIN = "Run `evopt traffic` again, or remove traffic.reuse."


def fingerprint(
    network: Network, trips: Trips | None, zones: Zones, settings: TrafficSettings, intervals: int
) -> str:
    """Names what the traffic depends on, part by part, so that a mismatch can be explained."""
    parts: dict[str, object] = {
        "the zones": _digest(np.array([str(zone) for zone in zones.ids])),
        "the network": _digest(
            network.passable,
            network.zone_node,
            network.from_node,
            network.to_node,
            network.length_mi,
            network.free_flow_h,
            network.capacity_per_h,
            network.lanes,
        ),
        "the trips": trips and _digest(trips.origin, trips.destination, trips.count),
        "the departure times": trips
        and _digest(trips.depart_h, trips.profile, trips.hourly_shares),
        "interval_min": 1440 // intervals,
        "traffic.model": settings.model,
    }
    if settings.model == "dynamic":
        parts |= {"traffic.iterations": settings.iterations, "traffic.gap": settings.gap}
    return json.dumps(parts)


def _digest(*arrays: NDArray[Any] | None) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(repr(None if array is None else array.shape).encode())
        if array is not None:
            # NaN has many bit patterns, and which one arises depends on the processor.
            same = np.where(np.isnan(array), np.nan, array) if array.dtype.kind == "f" else array
            digest.update(same.tobytes())
    return digest.hexdigest()[:16]


def write_traffic(
    folder: Path,
    traffic: Traffic,
    network: Network,
    zones: Zones,
    ev_ids: Labels,
    trajectories: Trajectories,
    fingerprint: str,
    summary: TrafficSummary,
) -> None:
    """Write TRAFFIC_FILES into a folder that exists."""
    from evopt.output.writing import write_csv, write_json

    write_skims(folder / "skims.omx", traffic.skims, zones.ids)
    write_csv(links_table(traffic, network), folder / "links.csv")
    _write_trajectories(folder / "trajectories.parquet", trajectories, ev_ids, network)
    record = {
        "format": FORMAT,
        "fingerprint": fingerprint,
        "skims_crc": _checksum(folder / "skims.omx"),
        "summary": traffic.summary,
        "warnings": traffic.warnings,
        "assumptions": traffic.assumptions,
    }
    # The OMX is in minutes, and converting back would not give the same bits.
    np.savez(
        folder / "traffic.npz",
        record=json.dumps(record),
        time_h=traffic.skims.time_h,
        distance_mi=traffic.skims.distance_mi,
        period_of_interval=traffic.skims.period_of_interval,
        delay_h=traffic.delay_h,
        volume=traffic.volume,
        speed_mph=traffic.speed_mph,
    )
    write_json(summary, folder / "summary.json")


def write_skims(path: Path, skims: Skims, zone_ids: Labels) -> None:
    """`time__K` in minutes and `distance__K` in miles for each interval K; the lookup is `zone`."""
    import openmatrix

    with openmatrix.open_file(str(path), "w") as file:
        first: dict[int, int] = {}
        for interval, period in enumerate(skims.period_of_interval.tolist()):
            if first.setdefault(period, interval) != interval:
                # Intervals that share a period are further names for one stored matrix.
                for kind in ("time", "distance"):
                    file.data[f"{kind}__{interval}"] = file.data[f"{kind}__{first[period]}"]
                continue
            minutes = 60 * skims.time_h[period]
            for kind, matrix in (("time", minutes), ("distance", skims.distance_mi[period])):
                file.create_matrix(f"{kind}__{interval}", obj=matrix, filters={})
        text = zone_ids.dtype == object
        file.create_mapping("zone", np.array([z.encode() for z in zone_ids]) if text else zone_ids)


def links_table(traffic: Traffic, network: Network) -> "DataFrame":
    from pandas import DataFrame

    return DataFrame(
        {
            "from_node": network.node_ids[network.from_node].repeat(24),
            "to_node": network.node_ids[network.to_node].repeat(24),
            "hour": np.tile(np.arange(24), len(network.from_node)),
            "volume": traffic.volume.ravel(),
            "speed_mph": traffic.speed_mph.ravel(),
        }
    )


def _write_trajectories(
    path: Path, trajectories: Trajectories, ev_ids: Labels, network: Network
) -> None:
    import pyarrow as pa
    import pyarrow.parquet as pq

    evs, node_ids = pa.array(ev_ids), pa.array(network.node_ids)
    schema = pa.schema({"ev": evs.type, "node": node_ids.type, "time_h": pa.float64()})
    with path.open("wb") as file, pq.ParquetWriter(file, schema, use_dictionary=["node"]) as writer:
        for first in range(0, len(evs), _EVS_AT_ONCE):
            start = trajectories.start[first : first + _EVS_AT_ONCE + 1]
            points = slice(start[0], start[-1])
            columns = [
                evs.take(np.repeat(first + np.arange(len(start) - 1), np.diff(start))),
                node_ids.take(trajectories.node[points]),
                trajectories.clock_h[points],
            ]
            writer.write_table(pa.table(columns, schema=schema))


def read_traffic(folder: Path, fingerprint: str) -> Traffic:
    """The traffic exactly as it was written, if it belongs to the inputs of `fingerprint`."""
    path = folder / "traffic.npz"
    if not path.is_file():
        lack = f"has no {path.name}" if folder.is_dir() else "is not a folder"
        raise InputError(
            f"traffic.reuse: {folder} {lack}. Name a folder that `evopt traffic` wrote, or remove "
            "traffic.reuse."
        )
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file) as arrays:
            record = json.loads(str(arrays["record"]))
            _check(folder, record, fingerprint)
            traffic = Traffic(
                Skims(arrays["time_h"], arrays["distance_mi"], arrays["period_of_interval"]),
                arrays["delay_h"],
                arrays["volume"],
                arrays["speed_mph"],
                record["summary"],
                tuple(record["warnings"]),
                tuple(record["assumptions"]),
            )
    except (InputError, MemoryError):
        raise
    # A changed byte can fail in the archive, its decompressor or NumPy's header, in any way.
    except Exception as error:
        raise InputError(f"traffic.reuse: {path} is damaged ({error}). {_AGAIN}") from None
    for text in traffic.warnings:
        warn(text)
    for text in traffic.assumptions:
        assume(text)
    return traffic


def _check(folder: Path, record: dict[str, Any], fingerprint: str) -> None:
    if record["format"] != FORMAT:
        raise InputError(f"traffic.reuse: {folder} is from another version of evopt. {_AGAIN}")
    then, now = json.loads(record["fingerprint"]), json.loads(fingerprint)
    if changed := [part for part in now if then.get(part, now[part]) != now[part]]:
        told = [
            part if part.startswith("the ") else f"{part} ({then[part]} then, {now[part]} now)"
            for part in changed
        ]
        raise InputError(
            f"traffic.reuse: {folder} belongs to other inputs. What differs: {', '.join(told)}. "
            f"{_AGAIN}"
        )
    # Someone who edits the skims expects the edit to count, and here it would not.
    skims = folder / "skims.omx"
    if not skims.is_file() or _checksum(skims) != record["skims_crc"]:
        raise InputError(
            f"traffic.reuse: {skims} is missing, damaged or edited. {_AGAIN} To plan on skims of "
            "your own, name them under [skims]."
        )


def _checksum(path: Path) -> int:
    crc = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            crc = zlib.crc32(block, crc)
    return crc
