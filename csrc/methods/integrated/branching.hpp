// Branch and bound over the numbers of chargers at a few stations. An allocation costs at least the
// Lagrangian bound plus the reduced cost of each station's count, so a branch is cut off once that
// sum reaches the cost of the best allocation known.
#pragma once

#include "methods/integrated/allocation.hpp"

namespace evopt::integrated {

// Improves `best`, and marks it exact if nothing was left untried.
void branch_and_bound(std::span<Station* const> stations, const Limits& limits, double daily_share,
                      Allocation& best);

}  // namespace evopt::integrated
