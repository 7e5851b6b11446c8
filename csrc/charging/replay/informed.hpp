// Drivers who count the queue before they choose a station (the paper's assumption iv).
#pragma once

#include "charging/options/preferences.hpp"

namespace evopt::replay {

// EVs [begin, end) in the order in which they set out.
std::vector<std::int32_t> departure_order(const options::Evs& evs, std::size_t begin,
                                          std::size_t end);

// Writes to rank[ev] the place on its list of the option that each EV in `order` takes, or -1.
// setting_out.hpp has the rule.
void choose_informed(options::Preferences& preferences, std::span<const std::int32_t> order,
                     std::span<const std::int32_t> chargers, std::span<std::int32_t> rank,
                     const Runtime& runtime);

// Each EV's site, or -1.
std::vector<std::int32_t> informed_sites(const options::ChargingModel& model,
                                         const options::Evs& evs,
                                         std::span<const std::int32_t> chargers,
                                         const Runtime& runtime);

}  // namespace evopt::replay
