// What follows from sending each trip along its fastest path: trajectories, the zones that they
// cross (the weights of annealing in doi:10.1016/j.trd.2021.102769), and all-or-nothing volumes.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/runtime.hpp"
#include "traffic/paths/batches.hpp"
#include "traffic/paths/delays.hpp"

namespace evopt::paths {

// The nodes that each trip passes, and when. Trip j's points are [start[j], start[j + 1]). One with
// no path has its origin alone.
struct Trajectories {
  std::vector<std::int64_t> start;
  std::vector<std::int32_t> node;
  std::vector<double> clock_h;
};

Trajectories trace_trips(const Roads& roads, std::span<const float> delay_h,
                         const Journeys& journeys, int periods, const Runtime& runtime);

// By zone, the trips that touch it. A node lies in the zone from which it is reached soonest.
std::vector<double> count_crossings(const Roads& roads, std::span<const float> delay_h,
                                    const Journeys& journeys, int periods, const Runtime& runtime);

// The same from skims of periods x zones x zones: a trip touches its ends, and each zone that it
// could call at for at most `detour_share` more time.
std::vector<double> count_near_crossings(Reals time_h, std::size_t zones, Ints period,
                                         const Journeys& journeys, double detour_share,
                                         const Runtime& runtime);

// Links x groups: the sum of `count` over the trips of each group that use a link at free flow.
std::vector<double> load_all_or_nothing(const Roads& roads, const Journeys& journeys, Reals count,
                                        Ints group, std::size_t groups, const Runtime& runtime);

}  // namespace evopt::paths
