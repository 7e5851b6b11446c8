// One day at every station: who waits how long, and the load that results.
#pragma once

#include <compare>
#include <cstdint>
#include <span>
#include <vector>

#include "common/runtime.hpp"

namespace evopt::replay {

// One EV in a station's queue. Arrivals sort by time, and then by EV.
struct Arrival {
  double arrive_h;
  std::size_t ev;
  double charge_h;

  friend auto operator<=>(const Arrival&, const Arrival&) = default;
};

// Where and when each EV arrives to charge, and for how long, as views of the caller's arrays.
struct Arrivals {
  std::span<const std::int32_t> site;          // -1 for an EV that is not served
  std::span<const double> arrive_h, charge_h;  // arrivals are in [0, 24)

  void check(std::size_t sites) const;
  std::vector<std::vector<Arrival>> by_site(std::size_t sites, const Runtime& runtime) const;
};

// Each EV's wait, or NaN if it is not served. EVs that arrive together queue in their given order.
std::vector<double> waits_h(const Arrivals& arrivals, std::span<const std::int32_t> chargers,
                            const Runtime& runtime);

// Each site's total wait under each of its row of charger counts (sites x counts).
std::vector<double> total_waits_h(const Arrivals& arrivals, std::span<const std::int32_t> counts,
                                  std::size_t sites, const Runtime& runtime);

// The same, summed over `resamples` resamples, each of which assigns every arrival to one of `days`
// days at random. A busy site has less noise to average out, so it gets fewer resamples and its
// total is scaled up.
std::vector<double> resampled_waits_h(const Arrivals& arrivals,
                                      std::span<const std::int32_t> counts, std::size_t sites,
                                      std::size_t days, std::size_t resamples,
                                      const Runtime& runtime);

// The energy delivered, as sites x intervals. Each session draws evenly, and wraps at midnight. A
// swamped station's chargers never rest, so its load is level, and less than its EVs ask for.
std::vector<double> delivered_kwh(const Arrivals& arrivals, std::span<const double> wait_h,
                                  std::span<const double> energy_kwh,
                                  std::span<const std::int32_t> chargers, std::size_t intervals);

}  // namespace evopt::replay
