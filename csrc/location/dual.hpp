// A lower bound by Lagrangian relaxation of the rows that serve the clients, with its multipliers
// found by the method of multipliers.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "location/open_sites.hpp"
#include "location/prefixes.hpp"

namespace evopt::location {

// A part of the search space, and the state of its bound.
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
    unclamped[site] += open - fraction[site];  // their difference is the site's profit
    low[site] = high[site] = fraction[site] = open;
  }
};

// Each prefix offers a multiplier, between 0 and its weight, to every site in it. Any multipliers
// give a bound: their sum, less the profits of the sites whose offers top their fixed cost.
//
// The multipliers come from the method of multipliers. A site's fraction grows with its profit, and
// each prefix in turn moves its multiplier to where its sites add up to one. Bound and fractions
// both approach the optimum of the linear relaxation, in some tens of sweeps.
class Dual {
 public:
  // The open sites, a good plan, give the scale of the steps and the starting point.
  Dual(const OpenSites& open_sites, const Runtime& runtime);

  // A few sweeps over the prefixes whose multipliers can move. Returns early at a bound of
  // `target`.
  void step(Node& node, double target, const Runtime& runtime);
  // Brings `estimate` up to date. Each step must come after one of these on the same node.
  void refresh(Node& node, const Runtime& runtime);

  // The bound of the node's present multipliers. Fills `reduced_cost` with what it gains by forcing
  // a free site open, where positive, or closed, where negative.
  double bound_and_reduced_costs(const Node& node, std::vector<double>& reduced_cost) const;

  double work() const { return work_; }  // prefixes and bids visited so far

  Prefixes prefixes;
  Node root;

 private:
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
