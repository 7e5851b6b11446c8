"""Simulates a scenario's traffic in a process of its own, and prints what it took as JSON.

python -m benchmarks.traffic.one_run evopt|uxsim SCENARIO

Neither engine is charged for reading the files. UXsim is not charged for building its world.
"""

import json
import math
import sys
import time
from dataclasses import replace

from evopt.scenario import Scenario
from evopt.scenario.methods import TrafficSettings
from evopt.traffic.dynamic import simulate
from evopt.traffic.vehicles import vehicles_of
from tests.traffic.public import network_and_trips

JOBS = 2
PLATOON = 30
METRES_PER_MI = 1609.344


def run_evopt(network, trips):
    started = time.perf_counter()
    summary = simulate(network, trips, TrafficSettings(), 24, JOBS).summary
    return summary | {"seconds": time.perf_counter() - started}


def run_uxsim(network, trips):
    import uxsim

    world = uxsim.World(
        cpp=True,
        threads=JOBS,
        deltan=PLATOON,
        tmax=26 * 3600,
        random_seed=0,
        print_mode=0,
        save_mode=0,
        vehicle_logging_timestep_interval=-1,
    )
    for node in range(len(network.node_ids)):
        world.addNode(str(node), 0, 0)
    for link, capacity_per_h in enumerate(network.capacity_per_h):
        # UXsim takes no link of zero length or time.
        length_m = max(network.length_mi[link] * METRES_PER_MI, 1)
        world.addLink(
            f"link {link}",
            str(network.from_node[link]),
            str(network.to_node[link]),
            length=length_m,
            free_flow_speed=length_m / max(network.free_flow_h[link] * 3600, PLATOON),
            number_of_lanes=math.ceil(capacity_per_h / 1800),
            capacity_out=capacity_per_h / 3600,
        )
    platoons = vehicles_of(
        replace(trips, count=trips.count / PLATOON), trips.origin != trips.destination
    )
    ends = network.zone_node[platoons.origin], network.zone_node[platoons.destination]
    for origin, destination, depart_h in zip(*ends, platoons.depart_h, strict=True):
        world.addVehicle(str(origin), str(destination), depart_h * 3600)
    started = time.perf_counter()
    world.exec_simulation()
    seconds = time.perf_counter() - started
    arrived = sum(vehicle.state == "end" for vehicle in world.VEHICLES.values())
    return {"seconds": seconds, "vehicles": PLATOON * len(platoons), "arrived": PLATOON * arrived}


if __name__ == "__main__":
    engine = {"evopt": run_evopt, "uxsim": run_uxsim}[sys.argv[1]]
    print(json.dumps(engine(*network_and_trips(Scenario.from_toml(sys.argv[2])))))
