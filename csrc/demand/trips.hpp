// The demand model of Kavianipour et al. (2021), doi:10.1016/j.trd.2021.102769. EV trips are drawn
// from the table without replacement. Land use and the hour's purposes give each a kind of origin,
// equations (1) and (2), and that gives its charge as a truncated normal.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/runtime.hpp"
#include "common/skims.hpp"

namespace evopt::demand {

// The trips that EVs are drawn from. They are either cells of an OD table, with `profile` and
// `hourly_shares`, or rows of a list, with `depart_h`.
struct TripTable {
  std::span<const std::int32_t> origin, destination;
  std::span<const double> count;
  std::span<const std::int32_t> profile;
  std::span<const double> hourly_shares;  // profiles x 24
  std::span<const double> depart_h;
  double spread_h = 0;                        // listed departures are up to this much later
  std::span<const std::int32_t> origin_type;  // as in Trips; may be empty
};

// The land use and trip purposes that decide whether a trip starts at home, at work or elsewhere.
struct Places {
  std::span<const double> land_use;  // zones x (residential, commercial, other)
  std::span<const double> single_family;
  std::span<const double> purposes;               // 24 x purposes
  std::span<const std::int32_t> purpose_of_pair;  // origin's land use x destination's
};

// Each class's share of the fleet, and the distributions of its initial and desired charge. A
// distribution is four numbers: mean, SD, lower bound, upper bound.
struct Batteries {
  std::span<const double> share;    // by class
  std::span<const double> initial;  // classes x (morning, afternoon, evening) x origin types x 4
  std::span<const double> desired;  // classes x 4
  double afternoon_from_h = 0, evening_from_h = 0;
};

// Drawn EV trips, as the columns that become Python's Evs.
struct EvTrips {
  std::vector<std::int32_t> origin, destination, vehicle_class;
  std::vector<double> depart_h, initial_soc, desired_soc;
};

// What settles whether a trip would arrive below its desired charge.
struct Consumption {
  ZoneSkims skims;
  std::span<const double> battery_kwh, miles_per_kwh;  // by class
};

// The trips that are kept from one day's draw, and the energy that the whole draw uses.
struct TripDay {
  EvTrips trips;
  std::vector<std::int64_t> number;  // among all of the day's EV trips, from 1
  double driving_kwh = 0;            // of them all
};

// In the order of the table. Every EV takes the same random numbers whatever the batteries are.
// With `consumption`, only those that need a charge or have no path are kept.
TripDay draw_ev_trips(const TripTable& trips, const Places& places, const Batteries& batteries,
                      const Consumption* consumption, std::size_t evs, std::uint64_t seed,
                      const Runtime& runtime);

}  // namespace evopt::demand
