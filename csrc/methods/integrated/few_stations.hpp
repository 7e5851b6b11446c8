// The search for plans of few stations, as in a small town or under a tight budget. Each station
// then matters to all the others, and a descent stops at plans that are far from the best.
//
// First, iterated local search (Lourenço, Martin and Stützle, 2003) on a quick surrogate of the
// objective finds promising sets of sites. Then a best-first search evaluates those sets and their
// neighbours exactly. It expects the surrogate to be out by the same factor for a set as for the
// neighbour that led to it, and ends when no set is expected to come near the best.
#pragma once

#include "common/deadline.hpp"
#include "methods/integrated/search.hpp"

namespace evopt::integrated {

// The `open` sites are one of its starts, and may break any limit.
Searched search_few_stations(const options::ChargingModel& model, const IntegratedProblem& problem,
                             std::span<const std::uint8_t> open, const Deadline& deadline);

}  // namespace evopt::integrated
