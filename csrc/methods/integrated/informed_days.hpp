// The whole objective when drivers avoid queues. A change at one station then reaches all the
// others, so each plan is priced by simulating every day in full.
#pragma once

#include "charging/options/preferences.hpp"
#include "methods/integrated/station.hpp"

namespace evopt::integrated {

struct InformedOutcome {
  double cost = 0;  // a day, with any penalty for waits but not for the other targets
  // By EV: the place on its list that it takes and that pool, or -1; and its part of the cost.
  std::vector<std::int32_t> rank, pool;
  std::vector<double> ev_cost;
};

class InformedDays {
 public:
  // The model and the problem's arrays must outlive this.
  InformedDays(const options::ChargingModel& model, const IntegratedProblem& problem);
  InformedDays(const InformedDays&) = delete;

  // The chargers are by site.
  InformedOutcome simulate(std::span<const std::int32_t> chargers, const Runtime& runtime);

  // Sizes the same stations, within the budget, for EVs that choose as in a simulation of them, and
  // as if capital cost `markup` times as much.
  std::vector<std::int32_t> resize(std::span<const std::int32_t> chargers,
                                   std::span<const std::int32_t> rank, double markup,
                                   const Runtime& runtime) const;

 private:
  // By pool and in order, on days [first, last).
  std::vector<std::vector<Session>> sessions(std::span<const std::int32_t> rank, std::size_t first,
                                             std::size_t last) const;
  void add_wait_penalties(std::span<const double> wait_h, InformedOutcome& outcome) const;

  IntegratedProblem problem_;
  options::Preferences preferences_;
  std::vector<std::vector<std::int32_t>> order_;  // by day
};

}  // namespace evopt::integrated
