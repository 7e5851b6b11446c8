// The merged model as the arrays that a MILP solver takes.
#pragma once

#include <cstdint>
#include <vector>

#include "location/dual.hpp"
#include "location/record.hpp"

namespace evopt::location {

// Minimise offset + cost . v, where row_low <= A v and low <= v <= high. The first columns are the
// sites, and are whole. Each of the others is 1 where a prefix has no open site.
struct Milp {
  double offset = 0;
  std::vector<double> cost, low, high, start;  // by column; `start` is the record's plan
  std::vector<double> row_low;
  std::vector<std::int32_t> row_start{0}, column;
  std::vector<double> value;
};

// Sites that the root's reduced costs show to be settled in every better plan are fixed.
Milp write_milp(const Instance& instance, Dual& dual, const Record& record, const Runtime& runtime);

}  // namespace evopt::location
