// A pool is the set of sites at one place and one power, such as two car parks in one zone that
// both offer 150 kW. A stop at any of them takes the same detour and the same time to charge, so
// drivers cannot tell them apart. They therefore share one queue, and searches and simulations
// treat the pool as one station with all of its sites' chargers.
//
// Results are still reported by site. These functions go from sites to pools, and back.
#pragma once

#include "charging/replay/stations.hpp"

namespace evopt::replay {

// Adds up the sites' chargers by pool.
std::vector<std::int32_t> pool_chargers(std::span<const std::int32_t> chargers,
                                        std::span<const std::int32_t> pool_of, std::size_t pools);

// Gives each EV a site within its pool, which `arrivals.site` names. The EV takes the charger that
// has been free longest, or will be free first. Simulating each site on its own then gives the
// pool's waits, or rarely a little more where the pool is never empty.
std::vector<std::int32_t> share_out(const Arrivals& arrivals,
                                    std::span<const std::int32_t> chargers,
                                    std::span<const std::int32_t> pool_of, std::size_t pools,
                                    const Runtime& runtime);

}  // namespace evopt::replay
