// The whole cost of any set of sites to within a few percent, some hundreds of times sooner than it
// can be simulated. A systematic sample of the EVs gives the travel cost and each station's load,
// and a table gives the queues. It decides only which sets are worth evaluating.
#pragma once

#include "methods/integrated/queue_table.hpp"
#include "methods/integrated/site_sets.hpp"

namespace evopt::integrated {

// Holds every pool's cost to each sampled EV, so that estimating a set of sites takes one pass over
// the sample for each open pool.
class Surrogate {
 public:
  Surrogate(const options::ChargingModel& model, const IntegratedProblem& problem,
            const Runtime& runtime);

  std::size_t sampled() const { return sampled_; }

  // The whole cost, and chargers by pool.
  Allocation estimate(std::span<const OpenPool> open);

 private:
  // One pool's rank, cost and charging time for each sampled EV. They are rounded to 16 bits so
  // that many fit in one vector instruction.
  struct Column {
    std::vector<std::uint16_t> rank, cost, charge;
    double cost_unit = 0, charge_unit_h = 0;
  };

  const IntegratedProblem& problem_;
  double evs_per_sampled_, capital_multiplier_;
  std::size_t sampled_;
  std::vector<Column> columns_;  // by pool
  std::vector<std::uint16_t> best_rank_;
  QueueTable queues_;
};

}  // namespace evopt::integrated
