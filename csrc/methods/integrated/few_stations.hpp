// The search for plans of few stations, as in a small town or under a tight budget. Each station
// then matters to all the others, and a descent stops at plans that are far from the best.
//
// Iterated local search (Lourenço, Martin and Stützle, 2003) on a surrogate of the objective finds
// the promising regions. A best-first search then multipliers sets of sites exactly. It expects a
// set to differ from its surrogate as its priced neighbour did, and ends when none is expected to
// come near the best.
#pragma once

#include "common/deadline.hpp"
#include "methods/integrated/search.hpp"

namespace evopt::integrated {

// The `open` sites are one of its starts, and may break any limit.
Searched search_few_stations(const options::ChargingModel& model, const IntegratedProblem& problem,
                             std::span<const std::uint8_t> open, const Deadline& deadline);

}  // namespace evopt::integrated
