// Sorts one EV's feasible sites by cost, then by site.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace evopt::options {

std::size_t count_feasible(std::span<const double> cost);

// Scratch space for one thread.
class Ranker {
 public:
  explicit Ranker(std::size_t sites);

  // The `keep` cheapest sites, or all the feasible ones if they are fewer. Costs are not negative.
  // Valid until the next call.
  std::span<const std::int32_t> cheapest(std::span<const double> cost, std::size_t keep);

 private:
  std::vector<std::int32_t> bucket_, feasible_, order_, bucket_start_;
};

}  // namespace evopt::options
