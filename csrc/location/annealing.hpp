// The weighted-neighbour simulated annealing of Kavianipour et al. (2021).
#pragma once

#include <cstdint>
#include <span>

#include "location/budget.hpp"
#include "location/record.hpp"

namespace evopt::location {

// Anneals from the layout as it stands. A site is drawn for adding in proportion to its crossings,
// and for dropping in inverse proportion to the clients that it serves. With no crossings, a
// site counts the clients that rank it high.
void anneal(Layout& layout, std::span<const double> crossings, std::uint64_t seed,
            const Budget& budget, Record& record);

}  // namespace evopt::location
