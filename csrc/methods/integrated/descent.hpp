// Add, drop and swap descent (Kuehn and Hamburger, 1963; Teitz and Bart, 1968) on the whole
// objective. With many stations a move is local: a forecast screens it, and only the stations that
// gain or lose EVs are simulated again.
#pragma once

#include <optional>

#include "common/deadline.hpp"
#include "methods/integrated/search.hpp"

namespace evopt::integrated {

// The `open` sites must have room. They keep the budget too if they come with their multipliers.
// With `every_set`, it goes on to price every set of sites.
Searched descend(const options::ChargingModel& model, const IntegratedProblem& problem,
                 std::span<const std::uint8_t> open, std::optional<Multipliers> multipliers,
                 bool every_set, const Deadline& deadline);

}  // namespace evopt::integrated
