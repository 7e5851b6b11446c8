// The chargers that some open sites of one pool can hold, and what they cost.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "common/runtime.hpp"

namespace evopt::replay {

// Everything is by site.
struct Sites {
  static constexpr std::int32_t kMostChargers = 1 << 29;

  std::span<const double> station_capital, charger_capital;
  std::span<const std::int32_t> pool_of, existing_chargers, min_chargers, max_chargers;

  std::size_t sites() const { return station_capital.size(); }
  bool exists(std::size_t site) const { return existing_chargers[site] > 0; }
  double capital(std::size_t site, std::int32_t chargers) const {
    return station_capital[site] + charger_capital[site] * (chargers - existing_chargers[site]);
  }
  void check(std::size_t pools) const;
};

class PoolCapacity {
 public:
  PoolCapacity() = default;
  PoolCapacity(const Sites& sites, std::span<const std::int32_t> open,
               double budget = std::numeric_limits<double>::infinity());

  std::int32_t fewest() const { return fewest_; }
  // Within the sites' caps, and within the budget if this pool had all of it.
  std::int32_t most() const { return most_; }

  // Chargers beyond the fewest go where they are cheapest, so each costs no less than the last.
  double capital(double chargers) const;
  // Writes each site's part of that many chargers.
  void split(std::int32_t chargers, std::span<std::int32_t> by_site) const;

 private:
  struct Room {
    double each;
    std::int32_t site, fewest, more;
  };

  std::vector<Room> rooms_;
  double least_capital_ = 0;
  std::int32_t fewest_ = 0, most_ = 0;
};

// Chargers by site, from their number in each pool. Every site is open.
std::vector<std::int32_t> split_pools(const Sites& sites, std::span<const std::int32_t> by_pool);

}  // namespace evopt::replay
