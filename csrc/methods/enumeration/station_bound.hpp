// The Lagrangian subproblem for one station. It earns each driver's multiplier by taking that
// driver, and takes the set whose earnings most exceed the cost of their stops and their queue.
#pragma once

#include <bitset>

#include "methods/enumeration/problem.hpp"

namespace evopt::enumeration {

// A driver that the station may take.
struct Offer {
  int driver, pick;
  double net_cost;  // the choice's cost less the driver's multiplier; below zero
  double charge_h;
};

// Solves that subproblem by dynamic programming over the intervals, with the backlog as the state.
// Where there are too many states, neighbours merge into one with the lesser backlog and the lesser
// cost, so the result is never above the true minimum.
class StationBound {
 public:
  explicit StationBound(const EnumerationProblem& problem) : problem_(problem) {}

  // A lower bound on the net cost of any subset of the offers plus the cost of the queue.
  // `fixed_load` is what the station must take; both are by interval. Appends the subset found to
  // `taken`.
  double solve(std::span<const std::vector<Offer>> offers, std::span<const Load> fixed_load,
               int chargers, std::vector<Offer>& taken);

  std::int64_t work() const { return work_; }  // states made so far

 private:
  // The queue of an interval with more offers than this is left out of the bound.
  static constexpr std::size_t kMaxOffers = 128;
  using Members = std::bitset<kMaxOffers>;

  // Some of one interval's offers, with the work that the station then has and their net cost.
  struct Subset {
    double work_h, cost;
    Members members;
  };
  // One way to reach the end of an interval: the backlog left, the cost so far, and the state and
  // offers that led to it.
  struct State {
    double queue_h, cost;
    std::size_t parent;
    Members members;
  };

  void list_subsets(std::span<const Offer> offers, Load fixed_load, int chargers);
  void advance(const std::vector<State>& from, Load fixed_load, int chargers,
               std::vector<State>& to);

  const EnumerationProblem& problem_;
  // The undominated subsets of each size, in order of rising work and falling cost.
  std::vector<std::vector<Subset>> subsets_;
  std::size_t sizes_ = 0;
  std::vector<Subset> grown_, merged_;
  // The undominated states after each interval, in order of rising backlog and falling cost.
  std::vector<std::vector<State>> states_;
  std::vector<State> bins_;
  std::int64_t work_ = 0;
};

}  // namespace evopt::enumeration
