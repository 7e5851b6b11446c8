// What a plan must keep. No set of sites that breaks the budget or the limit on stations is ever
// priced. A target is kept by its price: missing one adds more to the objective than any plan
// costs, and more the further it is missed, so every search is led to plans that meet them all.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "charging/options/charging.hpp"

namespace evopt::integrated {

// A day, for each unit of capital spent, and for each unit that the priority zones are short.
struct Multipliers {
  double capital = 0, priority = 0;
};

struct Limits {
  double budget = options::kNever;
  std::size_t max_new = 0;
  std::span<const std::int32_t> parcel_of;  // by site; a parcel holds one station

  double priority_share = 0;
  double priority_credit = 0;                 // capital that the zones are ahead by already
  std::span<const std::uint8_t> in_priority;  // by pool

  double p95_wait_h = options::kNever;
  double wait_margin = 0;  // in standard deviations of a count of long waits

  // Pool p covers the zones [cover_start[p], cover_start[p + 1]). Residents are whole numbers, so
  // that their sums are the same in any order.
  std::span<const std::int64_t> cover_start, residents;
  std::span<const std::int32_t> cover_zone;
  std::int64_t residents_to_cover = 0;

  double infeasibility_penalty = 0;  // a day

  void check(std::size_t sites, std::size_t pools) const;

  // Of missing a target by this much, where 1 is far off.
  double penalty(double miss) const {
    return miss > 0 ? infeasibility_penalty * (1 + 1000 * miss) : 0;
  }

  // How much further short the priority zones fall with each unit of capital spent in a pool.
  double shortfall_per_capital(std::size_t pool) const {
    return priority_share - in_priority[pool];
  }
  double price(Multipliers multipliers, std::size_t pool) const {
    return multipliers.capital + multipliers.priority * shortfall_per_capital(pool);
  }
  // What a cost at these multipliers overstates the true cost by, at most, for a plan within the
  // limits.
  double worth(Multipliers multipliers, double daily_share) const;

  bool limits_waits() const { return p95_wait_h < options::kNever; }
  // Of one station's waits on all days, which it reorders.
  double wait_penalty(std::vector<double>& wait_h) const;
};

// The residents near some open pool.
class Coverage {
 public:
  explicit Coverage(const Limits& limits);

  void open(std::size_t pool) { count(pool, 1); }
  void close(std::size_t pool) { count(pool, -1); }
  // Were one pool closed and another opened; either may be -1.
  double penalty(std::int32_t out = -1, std::int32_t in = -1) const;

 private:
  std::span<const std::int32_t> zones_of(std::size_t pool) const;
  void count(std::size_t pool, std::int32_t step);

  const Limits& limits_;
  // By zone: how many pools cover it, and the sum of their numbers, which names a lone one.
  std::vector<std::int64_t> pools_, sum_;
  std::vector<std::int64_t> covered_alone_;  // by pool
  std::int64_t covered_ = 0;
};

}  // namespace evopt::integrated
