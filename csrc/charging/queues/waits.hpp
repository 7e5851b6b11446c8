// The mean wait in each interval under the two queue formulas of Kavianipour et al. (2021).
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/runtime.hpp"

namespace evopt::queues {

// One interval of the deterministic queue, equations (19) to (27). `queue_h` is the backlog for
// each charger, and moves from the interval's start to its end. The result is the backlog's mean
// over the interval, which is convex and never falling in both the backlog and the load.
inline double deterministic_step(double& queue_h, double work_per_charger_h, double interval_h) {
  const double before_h = queue_h;
  queue_h = std::max(0.0, before_h + work_per_charger_h - interval_h);
  if (queue_h > 0) return (queue_h + before_h) / 2;
  if (before_h == 0) return 0;
  // The spare time is at least the backlog that it cleared, except through rounding.
  return before_h * before_h / (2 * std::max(before_h, interval_h - work_per_charger_h));
}

// What the formulas are given: the demand at each station in each interval, and the counts of
// chargers to try there.
struct Loads {
  std::span<const double> arrivals, work_h;  // stations x intervals
  std::span<const std::int32_t> chargers;    // stations x counts
  std::size_t stations = 0;
  double interval_h = 0;
};

// Both give stations x counts x intervals, with 0 where no EV arrives.
std::vector<double> deterministic_waits(const Loads& loads, const Runtime& runtime);
// Equations (36) to (39); infinite where the load is not below the number of chargers.
std::vector<double> mmk_waits(const Loads& loads, const Runtime& runtime);

}  // namespace evopt::queues
