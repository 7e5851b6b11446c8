// Sorts each client's options, keeping only its cheapest.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/runtime.hpp"

namespace evopt::location {

// Rows of costs in the order of their sites, in which inf is no option.
struct CostMatrix {
  std::span<const std::int64_t> start;
  std::span<const std::int32_t> site;  // empty for dense rows, where a cost's place is its site
  std::span<const double> cost;
};

// Some clients' cheapest options, as compressed rows that are each sorted by cost.
struct Ranking {
  std::vector<std::int64_t> start;
  std::vector<std::int32_t> site;
  std::vector<double> cost;
  std::vector<double> rest_cost;  // by row: the cheapest option left out, or inf
};

// The `keep` cheapest options of each of these clients, by cost and then by site.
Ranking rank_options(const CostMatrix& matrix, std::span<const std::int32_t> clients,
                     std::int64_t keep, const Runtime& runtime);

}  // namespace evopt::location
