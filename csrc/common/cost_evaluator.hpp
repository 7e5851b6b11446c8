// The daily cost that every search minimises: equation (4) of Kavianipour et al. (2021),
// doi:10.1016/j.trd.2021.102769, with upkeep and unserved EVs added.
//
//   cost = daily_share x new capital + daily_upkeep x chargers
//          + value_of_time x (charging + detours + waiting) + unserved x EVs with no station
//
// src/evopt/data/costs.py is the same in Python, and tests/methods holds the two to one answer.
#pragma once

namespace evopt {

// What one stop costs its driver, before any wait. Listing options needs no other rate.
inline double stop_cost(double value_of_time, double charge_h, double detour_h) {
  return value_of_time * (charge_h + detour_h);
}

// Turns capital, chargers, hours and unserved EVs into money a day.
struct CostEvaluator {
  double daily_share = 0;    // the part of an investment that one day bears
  double daily_upkeep = 0;   // of each charger, old or new
  double value_of_time = 0;  // of a driver's hour
  double unserved = 0;       // for each EV that finds no station

  double of_upkeep(double chargers) const { return daily_upkeep * chargers; }
  double of_station(double capital, double chargers) const {
    return daily_share * capital + of_upkeep(chargers);
  }
  // The mean for one day, of hours that were added up over `days`.
  double of_time(double hours, double days = 1) const { return value_of_time / days * hours; }
  double of_unserved(double evs) const { return unserved * evs; }
};

}  // namespace evopt
