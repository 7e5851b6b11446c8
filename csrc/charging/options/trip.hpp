// What it takes for one EV to charge at a site: equations 3, 7, 8, 11, 28, 33 and 34 of
// Kavianipour et al. (2021), doi:10.1016/j.trd.2021.102769.
#pragma once

#include <cmath>
#include <cstdint>
#include <limits>

#include "common/dispatch.hpp"
#include "common/site_skims.hpp"
#include "common/skims.hpp"

namespace evopt::options {

inline constexpr double kNever = std::numeric_limits<double>::infinity();
// Longer drives are a skim's way of saying "no path", and would make the search for θ endless.
inline constexpr double kLongestDriveH = 240;
inline constexpr double kRoundingH = 1e-9;

// What charging at one site would mean for one EV. The figures mean nothing unless it is
// `feasible`, and the arrival is not wrapped at midnight.
struct Stop {
  double arrive_h, arrive_soc, leave_soc, energy_kwh, charge_h, detour_h;
  bool feasible;
};

// Compilers make a branch of std::max here, and detours near zero mispredict it.
inline double at_least_zero(double value) { return (value + std::abs(value)) / 2; }

inline double time_of_day(double hour) {
  return hour < 24 ? hour : hour - 24 * static_cast<double>(static_cast<std::int64_t>(hour / 24));
}

// One EV's trip, with all that is needed to work out its stop at any site. ChargingModel::trip
// makes one.
struct Trip {
  const ZoneSkims* skims;
  const SiteSkims* legs;
  const std::int32_t* site_place;
  std::size_t interval, row, destination;  // `row` of the skims holds the first leg
  bool by_period;
  double interval_h, depart_h, direct_h, direct_mi, reach_mi, kwh_per_mile, battery_kwh,
      initial_soc;
  double shortfall_kwh;  // (desired - initial) x battery
  double headroom_kwh;   // (greatest - initial) x battery
  double overhead_h, give_up_h;
  const double* hours_per_kwh;   // by site
  const std::int32_t* curve_of;  // by site; null at constant power
  const double* curves;
  std::size_t curve_points;

  bool in_reach(std::size_t site) const {
    const std::size_t first = row * legs->places() + site_place[site];
    return (legs->to_distance_mi[first] <= reach_mi) & (legs->to_time_h[first] < kLongestDriveH);
  }

  // The second leg is driven in θ, the first interval by whose end the charge for it is done.
  Stop stop(std::size_t site) const {
    if (!by_period) return curve_of ? leaving_in<true>(0, site) : leaving_in<false>(0, site);
    if (!in_reach(site)) return {};
    const double arrive_h = depart_h + legs->to_time_h[row * legs->places() + site_place[site]];
    for (std::size_t theta = interval;; ++theta) {
      const double end_h = static_cast<double>(theta + 1) * interval_h;
      if (end_h <= arrive_h) continue;
      const std::size_t period = skims->period_of(theta);
      const Stop it = curve_of ? leaving_in<true>(period, site) : leaving_in<false>(period, site);
      if (arrive_h + it.charge_h < end_h) return it;
      if (arrive_h + give_up_h < end_h) return {};
    }
  }

  template <bool kCurve>
  Stop leaving_in(std::size_t period, std::size_t site) const {
    const std::size_t places = legs->places(), first = row * places + site_place[site];
    const std::size_t second = (period * places + site_place[site]) * skims->zones + destination;
    return by_legs<kCurve>(site, legs->to_time_h[first], legs->to_distance_mi[first],
                           legs->from_time_h[second], legs->from_distance_mi[second]);
  }

  // At any site that charges as `site` does, given the hours and miles of both legs.
  template <bool kCurve>
  EVOPT_INLINE Stop by_legs(std::size_t site, double t1, double d1, double t2, double d2) const {
    const double per_kwh_h = hours_per_kwh[site];
    const double used_kwh = d1 * kwh_per_mile;
    // A way round that beats the fastest path is a short cut through a zone, which saves no miles.
    const double least_mi = t1 + t2 < direct_h - kRoundingH ? direct_mi : 0;
    const double both_legs_mi = std::max(d1 + d2, least_mi);
    const double energy_kwh = at_least_zero(shortfall_kwh + both_legs_mi * kwh_per_mile);
    const double arrive_soc = initial_soc - used_kwh / battery_kwh;
    const double leave_soc = arrive_soc + energy_kwh / battery_kwh;
    const double charge_h =
        kCurve ? hours_from_empty(site, leave_soc) - hours_from_empty(site, arrive_soc)
               : energy_kwh * per_kwh_h;
    const bool feasible = (d1 <= reach_mi) & (t1 < kLongestDriveH) &
                          (energy_kwh <= headroom_kwh + used_kwh) & (t2 < kLongestDriveH);
    return {depart_h + t1,
            arrive_soc,
            leave_soc,
            energy_kwh,
            charge_h + overhead_h,
            at_least_zero(t1 + t2 - direct_h),
            feasible};
  }

  // The segment of a curve that holds this state of charge.
  std::size_t segment(double soc) const {
    const auto last = static_cast<double>(curve_points - 2);
    return static_cast<std::int32_t>(std::min(last, at_least_zero(soc) * (last + 1)));
  }

  // Past a full battery the last segment goes on, so that impossible charges still take longer.
  double hours_from_empty(std::size_t site, double soc) const {
    const auto cell = static_cast<std::int32_t>(segment(soc));
    const double* hours = curves + curve_of[site] * curve_points + cell;
    const double place = at_least_zero(soc) * static_cast<double>(curve_points - 1);
    return hours[0] + (place - cell) * (hours[1] - hours[0]);
  }
};

}  // namespace evopt::options
