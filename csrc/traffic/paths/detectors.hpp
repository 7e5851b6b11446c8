// Matches trips to the traffic counters that stand nearest their routes and point their way,
// to give each its hours of departure, after doi:10.1016/j.trd.2021.102769.
#pragma once

#include <cstdint>
#include <vector>

#include "common/runtime.hpp"
#include "traffic/paths/batches.hpp"

namespace evopt::paths {

// Where each traffic counter stands, and the direction that it counts. Points are x, y pairs in a
// plane with y to the north, and NaN where unknown.
struct Detectors {
  Reals xy;
  Reals bearing_deg;
};

// For each trip, the detector nearest the straight line between its zones, of those that point
// along it; kNone where none does.
std::vector<std::int32_t> match_lines(const Detectors& detectors, Reals zone_xy,
                                      const Journeys& journeys, const Runtime& runtime);

// The same for each trip's free-flow path. A detector must point along the link that it is
// measured from, and toward the destination's side of the origin.
std::vector<std::int32_t> match_routes(const Detectors& detectors, const Roads& roads,
                                       Reals node_xy, const Journeys& journeys,
                                       const Runtime& runtime);

}  // namespace evopt::paths
