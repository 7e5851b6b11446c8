#include "charging/replay/pool_capacity.hpp"

#include <cmath>

namespace evopt::replay {

void Sites::check(std::size_t pools) const {
  require(pool_of.size() == sites() && charger_capital.size() == sites() &&
              existing_chargers.size() == sites() && min_chargers.size() == sites() &&
              max_chargers.size() == sites(),
          "the sites' arrays differ in size");
  require_indices(pool_of, pools, "a site has no pool");
  for (std::size_t site = 0; site < sites(); ++site) {
    require(min_chargers[site] >= 1 && min_chargers[site] <= max_chargers[site] &&
                max_chargers[site] < kMostChargers,
            "a site's limits contradict each other");
    require(station_capital[site] >= 0 && charger_capital[site] >= 0, "a price is negative");
  }
}

PoolCapacity::PoolCapacity(const Sites& sites, std::span<const std::int32_t> open, double budget) {
  double fewest = 0;
  for (const std::int32_t site : open) {
    const std::int32_t least = sites.min_chargers[site];
    rooms_.push_back({sites.charger_capital[site], site, least, sites.max_chargers[site] - least});
    least_capital_ += sites.capital(site, least);
    fewest += least;
  }
  std::ranges::stable_sort(rooms_, {}, &Room::each);
  require(fewest < Sites::kMostChargers, "a pool needs too many chargers");

  double most = fewest, spare = std::max(0.0, budget - least_capital_);
  for (const Room& room : rooms_) {
    const double more = room.each * room.more <= spare ? room.more : std::floor(spare / room.each);
    most += more;
    spare = std::max(0.0, spare - more * room.each);
  }
  fewest_ = static_cast<std::int32_t>(fewest);
  most_ = static_cast<std::int32_t>(std::min<double>(most, Sites::kMostChargers));
}

double PoolCapacity::capital(double chargers) const {
  double capital = least_capital_, left = chargers - fewest_;
  for (const Room& room : rooms_) {
    const double more = std::min<double>(left, room.more);
    capital += more * room.each;
    left -= more;
  }
  return capital;
}

void PoolCapacity::split(std::int32_t chargers, std::span<std::int32_t> by_site) const {
  std::int32_t left = chargers - fewest_;
  for (const Room& room : rooms_) {
    const std::int32_t more = std::min(left, room.more);
    by_site[room.site] = room.fewest + more;
    left -= more;
  }
}

std::vector<std::int32_t> split_pools(const Sites& sites, std::span<const std::int32_t> by_pool) {
  sites.check(by_pool.size());
  std::vector<std::vector<std::int32_t>> members(by_pool.size());
  for (std::size_t site = 0; site < sites.sites(); ++site) {
    members[sites.pool_of[site]].push_back(static_cast<std::int32_t>(site));
  }
  std::vector<std::int32_t> chargers(sites.sites());
  for (std::size_t pool = 0; pool < by_pool.size(); ++pool) {
    const PoolCapacity capacity(sites, members[pool]);
    require(by_pool[pool] >= capacity.fewest(), "a pool has fewer chargers than its sites need");
    capacity.split(by_pool[pool], chargers);
  }
  return chargers;
}

}  // namespace evopt::replay
