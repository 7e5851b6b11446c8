// The chargers that some open sites of one pool can hold, and what they cost.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "common/runtime.hpp"

namespace evopt::replay {

// Each site's prices, its limits on chargers, and the pool that it belongs to (see pools.hpp).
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

// Lets a pool's open sites be sized as one station: it gives the range of chargers that they can
// hold together, the capital for any count, and how that count is split among them.
class PoolCapacity {
 public:
  PoolCapacity() = default;
  PoolCapacity(const Sites& sites, std::span<const std::int32_t> open,
               double budget = std::numeric_limits<double>::infinity());

  std::int32_t fewest() const { return fewest_; }
  // The most chargers that the sites' caps allow, and that the whole budget could buy.
  std::int32_t most() const { return most_; }

  // Chargers beyond the fewest go where they are cheapest, so each costs no less than the last.
  double capital(double chargers) const;
  // Writes each site's part of that many chargers.
  void split(std::int32_t chargers, std::span<std::int32_t> by_site) const;

 private:
  // One site's room for chargers: it must have `fewest`, and can take `more` at a price of `each`.
  struct Room {
    double each;
    std::int32_t site, fewest, more;
  };

  std::vector<Room> rooms_;
  double least_capital_ = 0;
  std::int32_t fewest_ = 0, most_ = 0;
};

// Splits each pool's chargers among its sites, all of which are taken to be open.
std::vector<std::int32_t> split_pools(const Sites& sites, std::span<const std::int32_t> by_pool);

}  // namespace evopt::replay
