// Implicit enumeration, the check of Kavianipour et al. (2021), doi:10.1016/j.trd.2021.102769. It
// minimises the whole objective under the deterministic queue: every vector of chargers is either
// evaluated or ruled out by a bound.
#pragma once

#include "common/runtime.hpp"
#include "methods/enumeration/family.hpp"

namespace evopt::enumeration {

// The best plan found, and how much the enumeration could prove about it.
struct Result {
  Plan plan;
  double lower_bound = 0;
  std::int64_t priced = 0;  // vectors whose assignment had to be searched
  bool exact = false;
};

// `work_limit` counts steps and not seconds, so the result repeats unless the time limit is met.
Result enumerate(const EnumerationProblem& problem, std::int64_t work_limit, double time_limit_s,
                 const Runtime& runtime);

}  // namespace evopt::enumeration
