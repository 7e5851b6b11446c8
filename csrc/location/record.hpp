// The best plan and the best bound that a search has found.
#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "location/open_sites.hpp"

namespace evopt::location {

// The incumbent plan and the bound, which all the methods of one search share and improve.
struct Record {
  Flags open;
  double objective = std::numeric_limits<double>::infinity();
  double bound = 0;
  std::vector<double> trace;  // objective and bound after each step

  void offer(const OpenSites& open_sites) {
    if (!(open_sites.objective() < objective)) return;
    // Summed afresh, as the running total may hold the rounding of far larger costs.
    const double exact = open_sites.instance().objective(open_sites.open());
    if (!(exact < objective)) return;
    open = open_sites.open();
    objective = exact;
  }
  void raise_bound(double value) { bound = std::max(bound, value); }
  void step() { trace.insert(trace.end(), {objective, bound}); }

  // The bound that would prove this gap.
  double goal(double gap) const { return objective * (1 - gap); }
};

}  // namespace evopt::location
