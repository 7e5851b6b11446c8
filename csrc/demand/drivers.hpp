// Follows vehicles through whole days, carrying their charge from trip to trip and from night to
// night, and lists the trips on which they stop at a fast charger. docs/drivers.md has the rules.
#pragma once

#include "common/site_skims.hpp"
#include "common/skims.hpp"
#include "demand/choices.hpp"
#include "demand/trips.hpp"

namespace evopt::demand {

enum Activity : std::int32_t { kAtHome, kAtWork, kElsewhere };

// Days that a vehicle can drive. With zones they are real people's, and each keeps its own.
struct DayPatterns {
  Choices share;                           // one row
  std::span<const std::int64_t> start;     // pattern p's trips are [start[p], start[p + 1])
  std::span<const std::int32_t> activity;  // by trip: at its end
  std::span<const double> depart_h;        // trips x evenly spaced quantiles, least to greatest
  std::span<const std::int32_t> origin, destination;  // by trip; empty if they are to be drawn
  std::span<const std::int32_t> home;                 // by pattern; likewise

  std::size_t size() const { return start.size() - 1; }
  bool placed() const { return !home.empty(); }
};

// The parameters of a normal distribution from which a driver's habit is drawn.
struct Normal {
  double mean = 0, sd = 0;
};

// All that drivers are drawn from: their homes, days, vehicles, plugs and habits of charging.
struct Population {
  ZoneSkims skims;
  SiteSkims sites;                    // at free flow, where they are on the road; otherwise empty
  DayPatterns days, visits;           // a visit is a day of one trip
  Choices homes;                      // one row, of zones
  Choices destinations;               // a row for each zone
  std::span<const double> home_plug;  // by zone: the chance of having one
  double work_plug = 0;
  Choices classes;                                                       // one row
  std::span<const double> battery_kwh, miles_per_kwh, min_soc, max_soc;  // by class
  Normal threshold, reserve, target, shift_h;
};

// The rows that one simulated day lists, with totals over all of its driving.
struct DriverDay {
  EvTrips trips;                     // a trip with several stops has a row for each
  std::vector<std::int64_t> number;  // from 1, among all the day's rows
  std::vector<std::int32_t> driver;
  std::vector<std::int32_t> home, home_plug;  // the driver's zone, and 1 or 0; -1 for a visitor
  std::int64_t trips_driven = 0;
  double driving_kwh = 0;
};

// The rows that hold a stop; or every row, with a desired charge of 0 where there is none. Each
// driver has a random stream of their own.
DriverDay drive_day(const Population& population, std::size_t residents, std::size_t visitors,
                    bool every_trip, std::uint64_t seed, const Runtime& runtime);

}  // namespace evopt::demand
