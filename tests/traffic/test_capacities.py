from dataclasses import replace

import numpy as np
import pytest

from evopt._errors import InputError
from evopt.io.inputs import read_inputs
from evopt.scenario import Scenario
from evopt.traffic.capacities import check_capacities, link_supply, supply_assumptions
from tests.traffic.networks import grid_network, network_of


def corridor(capacities, **options):
    links = [(node, node + 1, 1, 2, capacity) for node, capacity in enumerate(capacities)]
    return network_of(links, [0, len(links)], **options)


@pytest.mark.parametrize(
    ("capacities", "cause"),
    [
        ([1, 1, 1, 1], "every road a capacity of 1 an hour"),
        ([9000, 0.5, 1.5, 9000], "the median road a capacity of 1 an hour"),
        ([0, 0, 0, 0], "is 0 on 2 of its 2 road links"),
        ([np.nan] * 2, "is blank on 2 of its 2"),
        ([900, 900, np.nan, 900], "from node 3 to node 4"),
        ([900, 0, np.nan, 900], "0 or blank"),
    ],
)
def test_capacities_that_cannot_be_real_are_refused(capacities, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        check_capacities(corridor(capacities))
    assert 'traffic.model = "free-flow"' in str(refusal.value)


def test_a_road_between_two_junctions_that_are_zones_is_no_connector():
    network = grid_network(2)
    with pytest.raises(InputError, match="1 of its 8"):
        check_capacities(replace(network, capacity_per_h=np.array([0.0, *[900] * 7])))


def test_connectors_without_a_capacity_are_unlimited():
    network = corridor([0, 900, np.nan], lanes=1)
    assert link_supply(network)[0].tolist() == [np.inf, 900, np.inf]
    assert list(supply_assumptions(network)) == [
        "Zone connectors with no capacity (2) were taken as unlimited."
    ]


@pytest.mark.parametrize(("lanes", "used"), [(np.nan, [1, 3]), (2, [2, 2]), (1, [1, 3])])
def test_storage_comes_from_lanes_that_could_carry_the_capacity(lanes, used):
    network = corridor([600, 5400], lanes=lanes)
    assert link_supply(network)[1].tolist() == [2 * 200 * count for count in used]


def test_winnipeg_is_refused(data_dir):
    source = data_dir / "dialects" / "winnipeg"
    scenario = Scenario(
        network={"path": source, "length_unit": "mi", "time_unit": "min"},
        demand={"od": source / "Winnipeg_trips.tntp"},
    )
    with pytest.raises(InputError, match="capacity of 1 an hour"):
        check_capacities(read_inputs(scenario).network)
