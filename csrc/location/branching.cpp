#include "location/branching.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace evopt::location {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr int kSteps = 10;
constexpr int kPatientSteps = 300;
constexpr int kMostTrials = 4;
// Work on a node stops once its bound could rise by no more than this share of its distance from
// the target, since branching is then needed anyway.
constexpr double kSettled = 0.3;
constexpr double kWhole = 0.01;  // a fraction this near to 0 or 1 is not branched on
constexpr int kMostNodes = 100000;
constexpr int kMostDepth = 400;
constexpr double kMostBytes = 1e9;

}  // namespace

double Pseudocosts::expected_gain(int site, bool open, double fraction) const {
  const Mean& mean = known(site) ? by_site_[site][open] : overall_[open];
  return (mean.count > 0 ? mean.sum / mean.count : 1) * std::abs(open - fraction);
}

void Pseudocosts::learn(int site, bool open, double fraction, double gain) {
  for (Mean* mean : {&by_site_[site][open], &overall_[open]}) {
    mean->sum += gain / std::max(std::abs(open - fraction), 0.05);
    ++mean->count;
  }
}

Tree::Tree(const Instance& instance, Dual& dual, Pseudocosts& pseudocosts, const Record& record,
           Rounder round, const Deadline& deadline)
    : instance_(instance),
      dual_(dual),
      pseudocosts_(pseudocosts),
      record_(record),
      round_(std::move(round)),
      deadline_(deadline) {}

double Tree::prove(double aim, double gap, double most_work) {
  aim_ = aim;
  gap_ = gap;
  nodes_left_ = kMostNodes;
  most_work_ = most_work;
  const double bound = explore(dual_.root, 0);
  return std::min(bound, record_.objective);
}

double Tree::target() const { return std::min(aim_, record_.goal(gap_)); }

bool Tree::exhausted() const {
  return nodes_left_ <= 0 || dual_.work() >= most_work_ || deadline_.passed();
}

void Tree::solve(Node& node, int steps) {
  --nodes_left_;
  if (std::accumulate(node.low.begin(), node.low.end(), 0.0) > instance_.max_open()) {
    node.bound = kInfinity;
    return;
  }
  const Runtime& runtime = deadline_.runtime();
  dual_.refresh(node, runtime);
  for (int step = 0; step < steps && !deadline_.passed(); ++step) {
    dual_.step(node, target(), runtime);
    if (node.bound >= target()) return;
    dual_.refresh(node, runtime);
    if (node.estimate - node.bound < kSettled * (target() - node.bound)) return;
  }
}

// Fixes each site whose reduced cost shows that its other value cannot beat the target. Returns the
// least bound of the parts that this cuts off.
double Tree::fix_by_reduced_cost(Node& node) {
  const double bound = dual_.bound_and_reduced_costs(node, reduced_cost_);
  double least = kInfinity;
  for (int site = 0; site < instance_.sites(); ++site) {
    const double otherwise = bound + std::abs(reduced_cost_[site]);
    if (!node.free(site) || otherwise < target()) continue;
    node.fix(site, reduced_cost_[site] < 0);
    least = std::min(least, otherwise);
  }
  return least;
}

double Tree::score(const Node& node, int site) const {
  return std::sqrt(pseudocosts_.expected_gain(site, false, node.fraction[site])) *
         std::sqrt(pseudocosts_.expected_gain(site, true, node.fraction[site]));
}

// The fractional sites, the most promising first.
std::vector<int> Tree::candidates(const Node& node) const {
  std::vector<int> sites;
  std::vector<double> scores(instance_.sites());
  for (int site = 0; site < instance_.sites(); ++site) {
    if (!(node.fraction[site] > kWhole && node.fraction[site] < 1 - kWhole)) continue;
    sites.push_back(site);
    scores[site] = score(node, site);
  }
  std::ranges::stable_sort(sites, [&](int a, int b) { return scores[a] > scores[b]; });
  return sites;
}

Tree::Children Tree::split(const Node& node, int site) {
  Children children{node, node};
  for (const bool open : {false, true}) {
    Node& child = children[open];
    child.fix(site, open);
    solve(child, kSteps);
    const double gain = std::min(child.bound, record_.objective) - node.bound;
    pseudocosts_.learn(site, open, node.fraction[site], std::max(gain, 0.0));
  }
  return children;
}

// Reliability branching: sites with no pseudocosts yet are tried, and the others estimated.
Tree::Children Tree::choose(const Node& node, const std::vector<int>& sites) {
  Children best;
  int best_site = sites.front(), tried_site = -1, trials = 0;
  double best_score = -1;
  for (const int site : sites) {
    if (pseudocosts_.known(site)) {
      if (score(node, site) <= best_score) continue;
    } else {
      if (trials++ >= kMostTrials || exhausted()) continue;
      Children children = split(node, site);
      if (std::max(children[0].bound, children[1].bound) >= target()) return children;
      if (score(node, site) <= best_score) continue;
      best = std::move(children);
      tried_site = site;
    }
    best_site = site;
    best_score = score(node, site);
  }
  return best_site == tried_site ? std::move(best) : split(node, best_site);
}

// Returns a bound for the node. It recurses only where neither child is cut off, and otherwise
// carries on with the one that is left.
double Tree::explore(Node node, int depth) {
  const bool too_deep = depth > kMostDepth || depth * 8.0 * dual_.prefixes.size() > kMostBytes;
  double cut_off = kInfinity;
  while (node.bound < target() && !too_deep && !exhausted()) {
    round_(node);
    cut_off = std::min(cut_off, fix_by_reduced_cost(node));
    std::vector<int> sites = candidates(node);
    if (sites.empty()) {
      solve(node, kPatientSteps);
      round_(node);
      sites = candidates(node);
      if (sites.empty() || node.bound >= target()) break;
    }
    Children children = choose(node, sites);
    const bool weaker = children[1].bound < children[0].bound;
    if (children[!weaker].bound >= target()) {
      cut_off = std::min(cut_off, children[!weaker].bound);
      node = std::move(children[weaker]);
    } else {
      // The weaker side first: better plans are likelier there, and they lower the target.
      node = std::move(children[!weaker]);
      cut_off = std::min(cut_off, explore(std::move(children[weaker]), depth + 1));
    }
  }
  return std::min(cut_off, node.bound);
}

}  // namespace evopt::location
