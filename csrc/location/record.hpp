// The best plan and the best bound that a search has found.
#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "location/layout.hpp"

namespace evopt::location {

struct Record {
  Flags open;
  double objective = std::numeric_limits<double>::infinity();
  double bound = 0;
  std::vector<double> trace;  // objective and bound after each step

  void offer(const Layout& layout) {
    if (!(layout.objective() < objective)) return;
    // Summed afresh, as the layout's running total may hold the rounding of far larger costs.
    const double exact = layout.instance().objective(layout.open());
    if (!(exact < objective)) return;
    open = layout.open();
    objective = exact;
  }
  void raise_bound(double value) { bound = std::max(bound, value); }
  void step() { trace.insert(trace.end(), {objective, bound}); }

  // The bound that would prove this gap.
  double goal(double gap) const { return objective * (1 - gap); }
};

}  // namespace evopt::location
