// A lower bound by Lagrangian relaxation of the rows that serve the clients, with its multipliers
// found by the method of multipliers.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "location/open_sites.hpp"
#include "location/prefixes.hpp"

namespace evopt::location {

// A node of branch and bound: which sites are fixed, and the multipliers and fractional plan that
// its bound has reached.
struct Node {
  std::vector<double> low, high;   // by site: 0 or 1
  std::vector<double> multiplier;  // by prefix
  std::vector<double> fraction;    // by site: how far it is open
  std::vector<double> unclamped;   // by site: its next fraction, before clamping to [low, high]
  double limit_multiplier = 0;     // the multiplier of the limit on open sites
  double bound = 0;                // the best so far
  double estimate = 0;             // what the fractions cost, which no bound can pass

  bool free(int site) const { return low[site] < high[site]; }
  void fix(int site, bool open) {
    unclamped[site] += open - fraction[site];  // keeps their difference, which measures profit
    low[site] = high[site] = fraction[site] = open;
  }
};

// Raises a node's Lagrangian bound. Each prefix (see prefixes.hpp) has a multiplier between 0 and
// its weight, which it bids for every site in it. A site's profit is the sum of those bids less its
// fixed cost. Any multipliers give a bound: their sum, less all the profits that are positive.
//
// The multipliers come from the method of multipliers. A site's fraction grows with its profit, and
// each prefix in turn moves its multiplier towards where its sites' fractions add up to one. Bound
// and fractions both approach the optimum of the linear relaxation, in some tens of sweeps.
class Dual {
 public:
  // The open sites, a good plan, give the scale of the steps and the starting point.
  Dual(const OpenSites& open_sites, const Runtime& runtime);

  // A few sweeps over the prefixes whose multipliers can move. Returns early at a bound of
  // `target`.
  void step(Node& node, double target, const Runtime& runtime);
  // Brings the node's `estimate` up to date, and lists the prefixes whose multipliers can move.
  // Each call of `step` must follow a call of this on the same node.
  void refresh(Node& node, const Runtime& runtime);

  // Returns the bound at the node's present multipliers, and fills `reduced_cost` by site. Forcing
  // a free site open raises the bound by a positive one, and forcing it closed by a negative one's
  // size.
  double bound_and_reduced_costs(const Node& node, std::vector<double>& reduced_cost) const;

  double work() const { return work_; }  // prefixes and bids visited so far

  Prefixes prefixes;
  Node root;

 private:
  // A prefix whose multiplier can move, with all that a sweep reads of it packed together.
  struct Bidder {
    const std::int32_t* site;
    int size, prefix;
    double weight, stride;
  };

  void gather_bidders();
  double sweep(Node& node, std::span<const Bidder> bidders) const;
  void update_limit_multiplier(Node& node) const;
  double bound(const Node& node, double multiplier_sum, std::vector<double>& reduced_cost) const;

  const Instance& instance_;
  std::vector<double> step_size_;  // by site: the fraction that a unit of profit opens in one sweep
  std::vector<double> stride_;  // by prefix: the change of multiplier that moves its cover by one
  std::vector<int> movable_;
  int movable_count_ = 0;
  std::vector<Bidder> bidders_;
  std::vector<double> scratch_;
  double multiplier_sum_ = 0;
  double work_ = 0;
};

}  // namespace evopt::location
