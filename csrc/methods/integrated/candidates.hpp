// The closed sites that are worth opening. Drivers cannot tell the sites of a pool apart, so a site
// is dominated by one of its pool that costs no more and holds no fewer chargers. Exchanging the
// two shows that some best plan opens it only after that one.
#pragma once

#include <numeric>
#include <tuple>
#include <vector>

#include "methods/integrated/problem.hpp"

namespace evopt::integrated {

// Tells a search which closed sites to consider next, so that it skips the dominated ones.
class Candidates {
 public:
  explicit Candidates(const IntegratedProblem& problem)
      : problem_(problem), order_(problem.sites()) {
    std::iota(order_.begin(), order_.end(), 0);
    std::erase_if(order_, [&](std::int32_t site) { return problem.exists(site); });
    std::ranges::sort(order_, {}, [&](std::int32_t site) {
      return std::tuple(problem.pool_of[site], problem.station_capital[site],
                        problem.charger_capital[site], -problem.max_chargers[site], site);
    });
  }

  // The closed sites that no other closed site dominates.
  template <class IsOpen>
  std::vector<std::int32_t> undominated(IsOpen is_open) const {
    std::vector<std::int32_t> front;
    std::size_t pool_begin = 0;
    for (const std::int32_t site : order_) {
      if (is_open(site)) continue;
      if (!front.empty() && problem_.pool_of[front.back()] != problem_.pool_of[site]) {
        pool_begin = front.size();
      }
      const auto dominates = [&](std::int32_t other) {
        return problem_.charger_capital[other] <= problem_.charger_capital[site] &&
               problem_.min_chargers[other] <= problem_.min_chargers[site] &&
               problem_.max_chargers[other] >= problem_.max_chargers[site];
      };
      if (std::none_of(front.begin() + pool_begin, front.end(), dominates)) front.push_back(site);
    }
    return front;
  }

 private:
  const IntegratedProblem& problem_;
  std::vector<std::int32_t> order_;  // by pool, and then no site before one that dominates it
};

}  // namespace evopt::integrated
