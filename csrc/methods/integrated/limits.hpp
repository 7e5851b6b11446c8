// What a plan must keep. The budget and the limit on stations are hard: no set of sites that breaks
// one is ever evaluated. Targets are kept by a big-M penalty: missing one adds more to the
// objective than any plan costs, and more the further it is missed, so every search is led to meet
// them all.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "charging/options/charging.hpp"

namespace evopt::integrated {

// Lagrange multipliers, in money a day: for each unit of capital that is spent, and for each unit
// by which the priority pools fall short of their share.
struct Multipliers {
  double capital = 0, priority = 0;
};

// A partial set cover: the items that open pools cover must weigh at least `wanted`. Weights are
// whole numbers, so that their sums are the same in any order.
struct Cover {
  std::span<const std::int64_t> start;  // pool p covers the items [start[p], start[p + 1])
  std::span<const std::int32_t> item;
  std::span<const std::int64_t> weight;  // by item
  std::int64_t wanted = 0;
};

// Every limit and target of one search.
struct Limits {
  double budget = options::kNever;          // which is infinity, for no limit
  std::size_t max_new = 0;                  // stations
  std::span<const std::int32_t> parcel_of;  // by site; a parcel holds one station

  // Python's CapitalShare: at least this share of new capital must be spent in the priority pools.
  double priority_share = 0;
  double priority_credit = 0;                 // capital by which they are ahead already
  std::span<const std::uint8_t> in_priority;  // by pool

  double p95_wait_h = options::kNever;
  // Sampled days can be lucky, so a station's count of long waits must stay under one in twenty by
  // a safety margin: this many times the root of that count.
  double wait_margin = 0;

  std::vector<Cover> covers;

  double infeasibility_penalty = 0;  // the big M, in money a day

  void check(std::size_t sites, std::size_t pools) const;

  // The penalty for missing a target. A `miss` of 1 is a large one, such as a whole cover or an
  // hour's wait. It is weighted steeply, so that coming nearer outweighs any saving in true cost.
  double penalty(double miss) const {
    return miss > 0 ? infeasibility_penalty * (1 + 1000 * miss) : 0;
  }

  // How much further short the priority zones fall with each unit of capital spent in a pool.
  double shortfall_per_capital(std::size_t pool) const {
    return priority_share - in_priority[pool];
  }
  // What a unit of capital spent in this pool costs a day, with both multipliers counted.
  double pool_multiplier(Multipliers multipliers, std::size_t pool) const {
    return multipliers.capital + multipliers.priority * shortfall_per_capital(pool);
  }
  // The constant term of the Lagrangian. Taking it from the stations' least cost at these
  // multipliers gives a lower bound on their true cost within the limits.
  double lagrangian_offset(Multipliers multipliers, double daily_share) const;

  bool limits_waits() const { return p95_wait_h < options::kNever; }
  // The penalty if one station's waits, over all days, miss the target. It reorders `wait_h`.
  double wait_penalty(std::vector<double>& wait_h) const;
};

// Keeps count of what the open pools cover, so that the penalty for any move is quick to find.
class CoverTally {
 public:
  explicit CoverTally(const Limits& limits);

  void open(std::size_t pool) { count(pool, 1); }
  void close(std::size_t pool) { count(pool, -1); }
  // For all the covers, if one pool were closed and another opened. Either may be -1.
  double penalty(std::int32_t out = -1, std::int32_t in = -1) const;

 private:
  // The counts for one cover.
  struct Counts {
    // By item: how many open pools cover it, and the sum of their indices. Where there is only one,
    // the sum says which.
    std::vector<std::int64_t> pools, sum;
    std::vector<std::int64_t> covered_alone;  // by pool: the weight that no other covers
    std::int64_t covered = 0;
  };

  void count(std::size_t pool, std::int32_t step);

  const Limits& limits_;
  std::vector<Counts> counts_;  // by cover
};

}  // namespace evopt::integrated
