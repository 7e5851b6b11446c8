// The Lagrangian subproblem: one station takes whichever drivers pay for the queue that they cause.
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

// Dynamic programming over the intervals, with the backlog as the state. Where states are too many,
// neighbours merge into one that has the best of each, so the result is never above the true least.
class StationBound {
 public:
  explicit StationBound(const EnumerationProblem& problem) : problem_(problem) {}

  // A lower bound on the net cost of any subset of the offers plus the cost of the queue.
  // `bound_to` is what the station must take; both are by interval. Appends the subset found to
  // `taken`.
  double solve(std::span<const std::vector<Offer>> offers, std::span<const Load> fixed_load,
               int chargers, std::vector<Offer>& taken);

  std::int64_t work() const { return work_; }  // states made so far

 private:
  // The queue of an interval with more offers than this is left out of the bound.
  static constexpr std::size_t kMaxOffers = 128;
  using Members = std::bitset<kMaxOffers>;

  struct Subset {
    double work_h, cost;
    Members members;
  };
  struct State {
    double queue_h, cost;
    std::size_t parent;
    Members members;
  };

  void list_subsets(std::span<const Offer> offers, Load fixed_load, int chargers);
  void advance(const std::vector<State>& from, Load fixed_load, int chargers,
               std::vector<State>& to);

  const EnumerationProblem& problem_;
  // By number of members: more work for less cost.
  std::vector<std::vector<Subset>> subsets_;
  std::size_t sizes_ = 0;
  std::vector<Subset> grown_, merged_;
  std::vector<std::vector<State>> states_;  // by interval: more backlog for less cost
  std::vector<State> bins_;
  std::int64_t work_ = 0;
};

}  // namespace evopt::enumeration
