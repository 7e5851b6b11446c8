// Decides how many chargers each open station gets, within the budget and the priority zones' share
// of capital. It is a knapsack problem, solved by marginal analysis (Fox, 1966) and then, if the
// stations are few, by branch and bound.
#pragma once

#include <vector>

#include "methods/integrated/station.hpp"

namespace evopt::integrated {

// The number of chargers at each of a list of stations, and what those stations then cost.
struct Allocation {
  std::vector<std::int32_t> chargers;  // in the order of the stations given
  double cost = options::kNever;  // capital, queues and penalties, a day; kNever if over budget
  Multipliers multipliers;        // what easing each limit by one unit would be worth
  bool exact = false;             // every way to share the capital was tried or ruled out
};

// A smaller shortfall in the priority zones' capital is rounding error, and is ignored.
constexpr double kLeastShortfall = 1e-6;

// The capital that the stations need with their fewest chargers. Every check against the budget
// must add it up in this order, so that rounding cannot make two checks disagree.
double least_capital(std::span<Station* const> stations);

// Sizes the stations. Each unit of capital costs `daily_share` a day, and a budget that binds
// raises its multiplier above that. The nearer `multiplier_guess` is to the multiplier that is
// found, the fewer counts of chargers have to be simulated.
Allocation allocate(std::span<Station* const> stations, const Limits& limits, double daily_share,
                    double multiplier_guess);

// Turns an allocation, which is by pool, into chargers by site.
std::vector<std::int32_t> by_site(std::span<Station* const> stations, const Allocation& sized,
                                  std::size_t sites);

}  // namespace evopt::integrated
