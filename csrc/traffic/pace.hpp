// How often route choice searches from each zone.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "traffic/route_book.hpp"

namespace evopt::traffic {

// Searches cost more than loading on a large network, and find nothing new on a quiet one. So
// they are made every slot only where that is cheap, and as seldom as hourly where delays are
// small.
class Pace {
 public:
  Pace(const paths::Graph& graph, const paths::Journeys& vehicles)
      : round_cost_(static_cast<double>(graph.zones() * graph.nodes()) / kNodesPerVehicle),
        departures_(kSlots, 0) {
    for (const double hour : vehicles.depart_h) ++departures_[paths::period_at(hour, kSlots)];
  }

  // The slots that one search should serve, when delays are this share of free-flow time.
  int span(int slot, double delay_share) const {
    const double affordable = round_cost_ / std::max(1, departures_[slot]);
    const double wanted = kDelayShareForOneSlot / std::max(delay_share, 1e-6);
    const double span = std::clamp(wanted, std::min(affordable, kLongestInJam),
                                   std::min(kThrift * affordable, kLongest));
    return std::max(1, static_cast<int>(std::lround(span)));
  }

 private:
  // Loading one vehicle takes about as long as searching this many nodes.
  static constexpr double kNodesPerVehicle = 20;
  static constexpr double kDelayShareForOneSlot = 0.15;
  static constexpr double kLongestInJam = 3;
  static constexpr double kLongest = 12;
  static constexpr double kThrift = 6;

  double round_cost_;  // of a search from every zone, in vehicles loaded
  std::vector<int> departures_;
};

}  // namespace evopt::traffic
