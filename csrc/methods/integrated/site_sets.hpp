// Evaluates any set of sites from scratch, by sending every EV to its cheapest open pool and
// simulating the queues. With few stations a move shifts most EVs, so updating the last plan, as
// OpenStations does, would save nothing.
#pragma once

#include "methods/integrated/allocation.hpp"

namespace evopt::integrated {

using SiteSet = std::vector<std::int32_t>;  // new sites, in order

// A pool with at least one open site, and the chargers that its open sites can hold.
struct OpenPool {
  std::size_t pool;
  PoolCapacity capacity;
};

// Gives the search for few stations the open pools, feasibility and exact cost of a set of sites.
class SiteSets {
 public:
  SiteSets(const options::ChargingModel& model, const IntegratedProblem& problem);

  // The pools that are open with these sites and the existing ones, in order.
  std::vector<OpenPool> pools(const SiteSet& sites) const;
  bool within_limits(const SiteSet& sites, std::span<const OpenPool> open) const;
  double cover_penalty(std::span<const OpenPool> open) const;

  // The whole cost of a set, and its chargers by pool. Sizing starts from `guess`, which saves
  // simulations. The sites must be within the limits. Threads may call this together.
  Allocation evaluate(const SiteSet& sites, const Allocation& guess, const Runtime& runtime) const;
  std::vector<std::int32_t> by_site(const SiteSet& sites, const Allocation& sized) const;

 private:
  const options::ChargingModel& model_;
  const IntegratedProblem& problem_;
  SiteSet existing_;
};

}  // namespace evopt::integrated
