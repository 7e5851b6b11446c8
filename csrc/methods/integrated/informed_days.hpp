// The whole objective when drivers avoid queues. A change at one station then reaches all the
// others, so each plan is evaluated by simulating every day in full.
#pragma once

#include "charging/options/preferences.hpp"
#include "methods/integrated/station.hpp"

namespace evopt::integrated {

// What one plan costs when drivers avoid queues, and what each EV does under it.
struct InformedOutcome {
  double cost = 0;  // a day, with any penalty for waits but not for the other targets
  // For each EV: the rank of its choice among its options, the pool that it uses, and its part of
  // the cost. The first two are -1 if it goes unserved.
  std::vector<std::int32_t> rank, pool;
  std::vector<double> ev_cost;
};

// Simulates the planning days for one plan after another. It keeps the EVs' lists of options
// between plans, since those do not depend on the chargers.
class InformedDays {
 public:
  // The model and the problem's arrays must outlive this.
  InformedDays(const options::ChargingModel& model, const IntegratedProblem& problem);
  InformedDays(const InformedDays&) = delete;

  // The chargers are by site.
  InformedOutcome simulate(std::span<const std::int32_t> chargers, const Runtime& runtime);

  // Sizes the same stations again within the budget, as if capital cost `markup` times as much.
  // Each EV keeps the choice in `rank`, which comes from `simulate`.
  std::vector<std::int32_t> resize(std::span<const std::int32_t> chargers,
                                   std::span<const std::int32_t> rank, double markup,
                                   const Runtime& runtime) const;

 private:
  // Each pool's sessions on days [first, last), in order of arrival.
  std::vector<std::vector<Session>> sessions(std::span<const std::int32_t> rank, std::size_t first,
                                             std::size_t last) const;
  void add_wait_penalties(std::span<const double> wait_h, InformedOutcome& outcome) const;

  IntegratedProblem problem_;
  options::Preferences preferences_;
  std::vector<std::vector<std::int32_t>> order_;  // by day
};

}  // namespace evopt::integrated
