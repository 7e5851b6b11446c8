// Add, drop and swap descent (Kuehn and Hamburger, 1963; Teitz and Bart, 1968) on the whole
// objective. With many stations a move has only local effects. So a quick estimate screens it, and
// only the stations that gain or lose EVs are simulated again.
#pragma once

#include <optional>

#include "common/deadline.hpp"
#include "methods/integrated/search.hpp"

namespace evopt::integrated {

// Descends from the `open` sites, which must keep the limit on stations and have a parcel each. If
// `multipliers` are given, the sites must fit the budget too; otherwise stations are first closed
// until they do. With `every_set`, it then evaluates every set of sites.
Searched descend(const options::ChargingModel& model, const IntegratedProblem& problem,
                 std::span<const std::uint8_t> open, std::optional<Multipliers> multipliers,
                 bool every_set, const Deadline& deadline);

}  // namespace evopt::integrated
