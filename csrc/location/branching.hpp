// Depth-first branch and bound on the Lagrangian bound of dual.hpp. It opens or closes one site at
// each node, chosen by pseudocosts.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "common/deadline.hpp"
#include "location/dual.hpp"
#include "location/record.hpp"

namespace evopt::location {

// Remembers how much closing or opening each site has raised the bound, for each unit by which its
// fraction changed. That predicts which site is best to branch on.
class Pseudocosts {
 public:
  explicit Pseudocosts(int sites) : by_site_(sites) {}

  bool known(int site) const { return by_site_[site][0].count > 0; }
  double expected_gain(int site, bool open, double fraction) const;
  void learn(int site, bool open, double fraction, double gain);

 private:
  // A running mean of the gains seen on one side of a branch.
  struct Mean {
    double sum = 0, count = 0;
  };

  std::vector<std::array<Mean, 2>> by_site_;
  std::array<Mean, 2> overall_{};
};

// The branch-and-bound tree, searched depth first to prove that no plan costs less than a target.
class Tree {
 public:
  // Shows a node's fractions to the caller, who may improve the record with them.
  using Rounder = std::function<void(const Node&)>;

  Tree(const Instance& instance, Dual& dual, Pseudocosts& pseudocosts, const Record& record,
       Rounder round, const Deadline& deadline);

  // The target is `aim`, or the bound that proves `gap` if that is lower. Returns a bound, which is
  // short of the target if time, memory or nodes ran out, if the dual's work reached `most_work`,
  // or if a node's bound stalled.
  double prove(double aim, double gap, double most_work);

 private:
  using Children = std::array<Node, 2>;

  double target() const;
  bool exhausted() const;
  void solve(Node& node, int steps);
  double explore(Node node, int depth);
  double fix_by_reduced_cost(Node& node);
  std::vector<int> candidates(const Node& node) const;
  double score(const Node& node, int site) const;
  Children split(const Node& node, int site);
  Children choose(const Node& node, const std::vector<int>& sites);

  const Instance& instance_;
  Dual& dual_;
  Pseudocosts& pseudocosts_;
  const Record& record_;
  Rounder round_;
  const Deadline& deadline_;
  double aim_ = 0, gap_ = 0, most_work_ = 0;
  int nodes_left_ = 0;
  std::vector<double> reduced_cost_;
};

}  // namespace evopt::location
