// The sparse EV-by-site matrix, and the figures behind its entries.
#pragma once

#include "charging/options/finder.hpp"

namespace evopt::options {

// Each EV's options as compressed rows, cheapest first. `rest_cost` is the cost of the first option
// left off a row, or infinite if the row is whole.
struct Rows {
  std::vector<std::int64_t> start;
  std::vector<std::int32_t> site;
  std::vector<double> cost, rest_cost;
};

// The figures of each EV's stop at the site that it was given.
struct Visits {
  std::vector<double> arrive_h, energy_kwh, charge_h, detour_h, arrive_soc, leave_soc;
};

// Each EV's cheapest options. The one at which a list ends is left off, and gives `rest_cost`.
Rows list_options(const ChargingModel& model, const Evs& evs, const ListEnd& end,
                  const Surcharge& surcharge, const Runtime& runtime);

// Each EV's cheapest site, or -1.
std::vector<std::int32_t> cheapest_sites(const ChargingModel& model, const Evs& evs,
                                         const Runtime& runtime);

// NaN where the site is -1. Any other must be an option.
Visits visits_at(const ChargingModel& model, const Evs& evs, std::span<const std::int32_t> site,
                 const Runtime& runtime);

std::vector<std::uint8_t> reach_a_site(const ChargingModel& model, const Evs& evs,
                                       const Runtime& runtime);

}  // namespace evopt::options
