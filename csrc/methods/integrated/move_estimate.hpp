// A quick guess at what a move does to the whole objective. It decides only which moves are worth
// simulating, and in what order.
#pragma once

#include "methods/integrated/open_stations.hpp"

namespace evopt::integrated {

// Estimates a move's change in cost without simulating a queue. The change in travel is worked out
// EV by EV, and each station's chargers and waits are scaled to its new hours of charging.
class MoveEstimate {
 public:
  // Notes each open station's size and queue at these multipliers. Make a new one after a move.
  MoveEstimate(const IntegratedProblem& problem, OpenStations& open_stations,
               Multipliers multipliers);

  // The estimated change in daily cost. Threads may call this together.
  double change(Move move) const;

  double mean_station_cost() const { return mean_station_cost_; }

 private:
  // A station as it was last simulated, from which its cost under other loads is scaled.
  struct Load {
    double work_h = 0, chargers = 0, queue_cost = 0;
    double steepness = 0;  // the power by which the queue grows with the work for each charger
  };

  // The cost of a pool with this much work, scaled from a station that was simulated.
  double scaled_cost(std::size_t pool, const PoolCapacity& capacity, double work_h,
                     const Load& like) const;

  const IntegratedProblem* problem_;
  OpenStations* open_stations_;
  Multipliers multipliers_;
  double mean_station_cost_ = 0;
  std::vector<Load> loads_;  // by pool
};

}  // namespace evopt::integrated
