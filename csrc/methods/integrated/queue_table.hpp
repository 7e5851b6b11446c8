// A metamodel of the queue simulation (Barton, 1998): a station's daily waiting from only its EVs,
// hours of charging and chargers. A sample of the problem's own sessions is dealt into days,
// stretched and simulated at the points of a grid as they are needed, and interpolated on log
// scales. So it follows the day's peaks, and swamped stations, where the queue formulas do not.
#pragma once

#include <array>
#include <vector>

#include "methods/integrated/station.hpp"

namespace evopt::integrated {

class QueueTable {
 public:
  QueueTable() = default;
  // Only the sessions' times matter.
  QueueTable(std::vector<Session> sample, bool with_long_waits);

  // From one day's EVs and work: the mean wait, and if it was asked for the mean of the longest
  // tenth. That is near the 96th percentile, and smoother.
  std::array<double, 2> waits(double evs, double work_h, std::int32_t chargers);

 private:
  std::array<float, 2> log_waits(std::size_t halvings, std::size_t load, std::size_t size);

  std::vector<std::vector<Session>> resamples_;  // the sample on 1, 2, 4... days, each in order
  std::vector<std::array<float, 2>> cells_;      // NaN until simulated
  double work_h_ = 0;
  bool with_long_waits_ = false;
};

}  // namespace evopt::integrated
