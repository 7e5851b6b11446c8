// A metamodel of the queue simulation (Barton, 1998), which gives a station's waits from only its
// number of EVs, hours of charging and chargers. Unlike the queue formulas, it follows the day's
// peaks and copes with swamped stations.
#pragma once

#include <array>
#include <vector>

#include "methods/integrated/station.hpp"

namespace evopt::integrated {

// A grid of simulated waits, interpolated on log scales. A grid point is simulated when it is first
// needed: a sample of the problem's own sessions is split at random among enough days to give that
// number of EVs, and their lengths are scaled to give that load.
class QueueTable {
 public:
  QueueTable() = default;
  // Only the sessions' times matter.
  QueueTable(std::vector<Session> sample, bool with_long_waits);

  // For one day's EVs and work, returns the mean wait and, if `with_long_waits`, the mean of the
  // longest tenth of waits. The second is near the 96th percentile, and is smoother.
  std::array<double, 2> waits(double evs, double work_h, std::int32_t chargers);

 private:
  std::array<float, 2> log_waits(std::size_t halvings, std::size_t load, std::size_t size);

  std::vector<std::vector<Session>> resamples_;  // the sample on 1, 2, 4... days, each in order
  std::vector<std::array<float, 2>> cells_;      // NaN until simulated
  double work_h_ = 0;
  bool with_long_waits_ = false;
};

}  // namespace evopt::integrated
