// Shares capital among open stations, within the budget and the priority zones' share: marginal
// analysis (Fox, 1966), and then, for a few stations, branch and bound.
#pragma once

#include <vector>

#include "methods/integrated/station.hpp"

namespace evopt::integrated {

struct Allocation {
  std::vector<std::int32_t> chargers;  // in the order of the stations given
  double cost = options::kNever;  // capital, queues and penalties, a day; kNever if over budget
  Multipliers multipliers;        // what easing each limit by one unit would be worth
  bool exact = false;             // every way to share the capital was tried or ruled out
};

// The priority zones are not short by less than this, which is rounding.
constexpr double kLeastShortfall = 1e-6;

// With the fewest chargers. Whatever asks if stations fit a budget must add them up this way.
double least_capital(std::span<Station* const> stations);

// Capital costs `daily_share` a day, unless the budget makes it scarcer. The nearer `price_guess`
// is to the price found, the fewer counts are simulated.
Allocation allocate(std::span<Station* const> stations, const Limits& limits, double daily_share,
                    double multiplier_guess);

std::vector<std::int32_t> by_site(std::span<Station* const> stations, const Allocation& sized,
                                  std::size_t sites);

}  // namespace evopt::integrated
