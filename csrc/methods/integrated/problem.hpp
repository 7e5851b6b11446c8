// The whole objective: stations, chargers and drivers' time, as a mean over sampled days.
#pragma once

#include <cstdint>
#include <span>

#include "charging/replay/pool_capacity.hpp"
#include "common/cost_evaluator.hpp"
#include "methods/integrated/limits.hpp"

namespace evopt::integrated {

using replay::PoolCapacity;

// Everything that the integrated search is given: the sites, the EVs of all days, costs and limits.
//
// A pool is the set of sites at one place and one power. Drivers cannot tell them apart, so they
// share one queue, and the search treats a pool's open sites as one station. Its sites still differ
// in their prices and in how many chargers they can hold. So a plan opens sites, while EVs choose
// pools. The ChargingModel that goes with a problem has one "site" for each pool, and
// `Option::site` is therefore a pool throughout this folder.
struct IntegratedProblem : replay::Sites {
  options::Evs evs;                         // of all days, one day after another
  std::span<const std::int64_t> day_start;  // day d's EVs are [day_start[d], day_start[d + 1])
  CostEvaluator costs;
  Limits limits;
  std::size_t most_options = 0;  // the most options, over all EVs, that memory can hold

  std::size_t days() const { return day_start.size() - 1; }

  bool in_pool(std::int32_t site, std::size_t pool) const {
    return site >= 0 && static_cast<std::size_t>(pool_of[site]) == pool;
  }

  bool share_a_parcel(std::int32_t site, std::int32_t other) const {
    return site >= 0 && other >= 0 && limits.parcel_of[site] == limits.parcel_of[other];
  }

  // Whether these new sites are few enough, and each on a parcel of its own.
  bool has_room_for(std::span<const std::int32_t> sites) const {
    std::vector<std::int32_t> parcels;
    for (const std::int32_t site : sites) parcels.push_back(limits.parcel_of[site]);
    std::ranges::sort(parcels);
    return sites.size() <= limits.max_new && std::ranges::adjacent_find(parcels) == parcels.end();
  }

  // The `open` sites that have no station yet.
  std::vector<std::int32_t> new_sites(std::span<const std::uint8_t> open) const {
    std::vector<std::int32_t> found;
    for (std::size_t site = 0; site < sites(); ++site) {
      if (open[site] && !exists(site)) found.push_back(static_cast<std::int32_t>(site));
    }
    return found;
  }

  void check(const options::ChargingModel& model) const {
    model.check(evs);
    require(day_start.size() >= 2 && day_start.front() == 0 && std::ranges::is_sorted(day_start) &&
                static_cast<std::size_t>(day_start.back()) == evs.size(),
            "the days do not cover the EVs");
    Sites::check(model.sites());
    require(costs.daily_share > 0 && costs.unserved >= 0 && costs.daily_upkeep >= 0,
            "a cost is negative, or capital is free");
    limits.check(sites(), model.sites());
    for (std::size_t site = 0; site < sites(); ++site) {
      require(!exists(site) || capital(site, min_chargers[site]) == 0,
              "an existing station is not free");
    }
  }
};

}  // namespace evopt::integrated
