"""Traffic with no congestion: every trip takes its fastest path at free-flow speed."""

from evopt.data.places import Network, Skims
from evopt.data.traffic import no_delays
from evopt.traffic.skims import skims_under


def free_flow_skims(network: Network, intervals: int, jobs: int) -> Skims:
    """One period for the whole day. Of paths that tie in time, the shorter gives the distance."""
    return skims_under(no_delays(), network, intervals, jobs)
