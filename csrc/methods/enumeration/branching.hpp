// Branch and bound over the assignment of drivers to stations, for given chargers, on the
// Lagrangian bounds of station_bound.hpp.
#pragma once

#include "methods/enumeration/problem.hpp"
#include "methods/enumeration/station_bound.hpp"

namespace evopt::enumeration {

using Multipliers = std::vector<double>;  // by driver

// Searches for the cheapest assignment of drivers. Its bounds relax the rule that each driver goes
// to exactly one station, which leaves a separate problem for each station. All costs here are the
// drivers' own: their options and their waits.
class Branching {
 public:
  explicit Branching(const Subproblem& subproblem);

  Multipliers first_multipliers() const;

  // Improves `multipliers` for at most `steps`, and returns the best bound met.
  double ascend(const Chargers& chargers, Multipliers& multipliers, double cutoff, int steps,
                std::int64_t work_limit);

  // Searches the whole tree unless work() reaches the limit. Returns whether it did. Lowers
  // `cutoff` and sets `best` for each better assignment.
  bool search(const Chargers& chargers, Multipliers multipliers, double& cutoff, Picks& best,
              std::int64_t work_limit);

  // These two give the bound for any chargers in parts. `offer` lists the drivers that each station
  // could gain by taking, and returns the part that does not depend on chargers. Adding every
  // station's `station_share` completes the bound.
  double offer(const Multipliers& multipliers);
  double station_share(std::size_t station, int chargers);

  std::int64_t work() const { return work_ + station_bound_.work(); }

 private:
  static constexpr int kFree = -1;

  double relax(const Chargers& chargers, const Multipliers& multipliers);

  const Subproblem& subproblem_;
  StationBound station_bound_;
  Picks fixed_;  // by driver: the choice that branching has fixed, or kFree
  std::vector<std::vector<Offer>> offers_;  // by slot
  std::vector<Load> fixed_load_;            // by slot: the load of the drivers that are fixed
  std::vector<Offer> taken_;
  std::vector<int> takers_;  // by driver: how many stations took it in the last relaxation
  std::int64_t work_ = 0;
};

}  // namespace evopt::enumeration
