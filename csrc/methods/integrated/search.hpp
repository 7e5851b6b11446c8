// Minimises the whole objective, with every EV at its cheapest open station. It chooses between the
// search for few stations and the descent, by how many stations the plan will have.
#pragma once

#include <vector>

#include "methods/integrated/problem.hpp"

namespace evopt::integrated {

// The best plan that a search has found, and how it got there.
struct Searched {
  std::vector<std::int32_t> chargers;  // by site; 0 where closed
  double cost = options::kNever;
  Multipliers multipliers;  // that of capital is above the daily share where the budget binds
  double lower_bound = 0;   // above 0 only if every set of sites was evaluated
  bool timed_out = false;
  std::vector<double> history;           // the cost after each move taken
  std::vector<std::int32_t> pool_of_ev;  // -1 if unserved; empty unless the search had it to hand

  // Smaller gains are rounding.
  bool is_beaten_by(double other_cost) const { return other_cost < cost * (1 - 1e-10); }

  void record(std::vector<std::int32_t> by_site, double its_cost, Multipliers its_multipliers) {
    chargers = std::move(by_site);
    history.push_back(cost = its_cost);
    multipliers = its_multipliers;
    pool_of_ev.clear();
  }
};

// Starts from the `open` sites, which must keep the limit on stations and have a parcel each, but
// may break any other limit. With no more than `exhaustive_sites` candidates, it goes on to
// evaluate every set of them.
Searched search(const options::ChargingModel& model, const IntegratedProblem& problem,
                std::span<const std::uint8_t> open, std::size_t exhaustive_sites,
                double time_limit_s, const Runtime& runtime);

}  // namespace evopt::integrated
