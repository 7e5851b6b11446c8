// Trips grouped by origin and period of departure, with a counting sort. A group can share a
// search.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "common/runtime.hpp"
#include "traffic/paths/graph.hpp"

namespace evopt::paths {

// The trips to be routed, as views of the caller's arrays with an entry for each trip.
struct Journeys {
  std::size_t size() const { return origin.size(); }
  void validate(std::size_t zones) const;

  Ints origin;  // zones
  Ints destination;
  Reals depart_h;  // from 0 to 24
};

// Which of a day's equal `periods` the hour falls in.
inline int period_at(double hour, int periods) {
  return std::min(periods - 1, static_cast<int>(hour * periods / 24));
}

// A batch, which may be empty, for each period of departure and origin. Trips keep their order.
class Batches {
 public:
  Batches(const Journeys& journeys, std::size_t zones, int periods);

  std::size_t size() const { return start_.size() - 1; }
  std::size_t index(int period, std::int32_t origin) const { return period * zones_ + origin; }
  Ints operator[](std::size_t batch) const {
    return Ints(trips_).subspan(start_[batch], start_[batch + 1] - start_[batch]);
  }

 private:
  std::size_t zones_;
  std::vector<std::int32_t> trips_;
  std::vector<std::size_t> start_;
};

}  // namespace evopt::paths
