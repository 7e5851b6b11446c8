#include "location/dual.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>

namespace evopt::location {
namespace {

constexpr int kSweepsPerStep = 4;
constexpr std::size_t kBiddersPerPoll = 16384;
// The profit, as a share of a site's cost, that opens it in full in one sweep.
constexpr double kStiffness = 0.2;

double clamp(double value, double low, double high) { return std::min(std::max(value, low), high); }

// A first multiplier for the limit on open sites: what one more would save, if none may open.
double first_limit_multiplier(const OpenSites& open_sites) {
  double limit_multiplier = 0;
  for (int site = 0; open_sites.full() && site < open_sites.instance().sites(); ++site) {
    if (!open_sites.open()[site])
      limit_multiplier = std::max(limit_multiplier, -open_sites.cost_to_add(site));
  }
  return limit_multiplier;
}

}  // namespace

Dual::Dual(const OpenSites& open_sites, const Runtime& runtime)
    : prefixes(open_sites.instance()), instance_(open_sites.instance()) {
  const int sites = instance_.sites();
  root.low.assign(sites, 0);
  root.fraction.assign(open_sites.open().begin(), open_sites.open().end());
  root.limit_multiplier = first_limit_multiplier(open_sites);
  root.bound = prefixes.offset();
  const double least_scale =
      std::max({0.01 * open_sites.site_worth(), 1e-15 * open_sites.objective(),
                1e8 * std::numeric_limits<double>::min()});
  for (int site = 0; site < sites; ++site) {
    const double cost = instance_.fixed_cost(site) + root.limit_multiplier;
    step_size_.push_back(1 / (kStiffness * std::max(cost, least_scale)));
    root.high.push_back(instance_.useful(site));
    root.unclamped.push_back(root.fraction[site] - cost * step_size_[site]);
  }
  // A prefix with no open site starts with its whole weight as its multiplier. So does a prefix of
  // one site, which can never be covered more than once. The others start at 0.
  const auto cover = prefixes.cover(root.fraction, runtime);
  root.multiplier.assign(prefixes.size(), 0);
  for (int prefix = 1; prefix < prefixes.size(); ++prefix) {
    if (prefix % 1024 == 0) runtime.poll();
    if (cover[prefix] > 0 && prefixes.parent(prefix) > 0) continue;
    root.multiplier[prefix] = prefixes.weight(prefix);
    for (const int site : prefixes.sites(prefix))
      root.unclamped[site] += root.multiplier[prefix] * step_size_[site];
  }
  // Counting open sites as slightly less than open lets the first step move the multiplier of every
  // prefix up to each client's second open site.
  const std::vector<double> plan = root.fraction;
  for (double& fraction : root.fraction) fraction *= 0.99;
  refresh(root, runtime);
  root.fraction = plan;
  step(root, std::numeric_limits<double>::infinity(), runtime);
}

void Dual::refresh(Node& node, const Runtime& runtime) {
  const auto cover = prefixes.cover(node.fraction, runtime);
  const int count = prefixes.size();
  node.multiplier.resize(count, 0);
  movable_.resize(count);
  double estimate = 0, multiplier_sum = 0;
  int movable = 0;
  for (int prefix = 1; prefix < count; ++prefix) {
    const double lack = 1 - cover[prefix], weight = prefixes.weight(prefix);
    const double multiplier = node.multiplier[prefix];
    estimate += weight * std::max(lack, 0.0);
    multiplier_sum += multiplier;
    const bool can_rise = multiplier < weight, can_fall = multiplier > 0;
    movable_[movable] = prefix;
    movable += (can_rise & (can_fall | (lack > 0))) | (can_fall & (lack < 0));
  }
  for (int site = 0; site < instance_.sites(); ++site) {
    estimate += instance_.fixed_cost(site) * node.fraction[site];
  }
  node.estimate = prefixes.offset() + estimate;
  multiplier_sum_ = multiplier_sum;
  work_ += count;
  movable_count_ = movable;
}

// Orders the movable prefixes by size, which makes the sweep's inner loops predictable.
void Dual::gather_bidders() {
  constexpr std::size_t kSizes = 32;
  const auto movable = std::span(movable_).first(movable_count_);
  const auto size_class = [&](int prefix) {
    return std::min(prefixes.sites(prefix).size(), kSizes);
  };
  std::array<int, kSizes + 2> next{};
  for (const int prefix : movable) ++next[size_class(prefix) + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  bidders_.resize(movable.size());
  stride_.resize(prefixes.size(), 0);
  for (const int prefix : movable) {
    const auto sites = prefixes.sites(prefix);
    work_ += kSweepsPerStep * sites.size() / 2.0;
    if (stride_[prefix] == 0) {
      double step_size = 0;
      for (const int site : sites) step_size += step_size_[site];
      stride_[prefix] = 1 / step_size;
    }
    bidders_[next[size_class(prefix)]++] = {sites.data(), static_cast<int>(sites.size()), prefix,
                                            prefixes.weight(prefix), stride_[prefix]};
  }
}

// Updates each bidder's multiplier in turn, and returns the change in their sum. Each update
// assumes that none of its sites' fractions is clamped, so it never overshoots.
double Dual::sweep(Node& node, std::span<const Bidder> bidders) const {
  double *unclamped = node.unclamped.data(), total = 0;
  const double *low = node.low.data(), *high = node.high.data(), *step_size = step_size_.data();
  for (const Bidder& bidder : bidders) {
    double lack = 1;
    for (int at = 0; at < bidder.size; ++at) {
      const int site = bidder.site[at];
      lack -= clamp(unclamped[site], low[site], high[site]);
    }
    double& multiplier = node.multiplier[bidder.prefix];
    const double before = multiplier;
    multiplier = clamp(before + lack * bidder.stride, 0, bidder.weight);
    const double rise = multiplier - before;
    total += rise;
    for (int at = 0; at < bidder.size; ++at)
      unclamped[bidder.site[at]] += rise * step_size[bidder.site[at]];
  }
  return total;
}

// Finds the least extra cost on every site that keeps the fractions within the limit.
void Dual::update_limit_multiplier(Node& node) const {
  const auto excess = [&](double rise) {
    double total = -instance_.max_open();
    for (int site = 0; site < instance_.sites(); ++site) {
      total +=
          clamp(node.unclamped[site] - rise * step_size_[site], node.low[site], node.high[site]);
    }
    return total;
  };
  double low = -node.limit_multiplier, high = low;
  for (int site = 0; site < instance_.sites(); ++site) {
    if (node.free(site)) high = std::max(high, node.unclamped[site] / step_size_[site]);
  }
  if (excess(low) <= 0) high = low;
  for (int halving = 0; halving < 50 && low < high; ++halving) {
    const double middle = (low + high) / 2;
    (excess(middle) <= 0 ? high : low) = middle;
  }
  node.limit_multiplier += high;
  for (int site = 0; site < instance_.sites(); ++site)
    node.unclamped[site] -= high * step_size_[site];
}

void Dual::step(Node& node, double target, const Runtime& runtime) {
  gather_bidders();
  for (int round = 0; round < kSweepsPerStep && node.bound < target; ++round) {
    for (std::size_t at = 0; at < bidders_.size(); at += kBiddersPerPoll) {
      runtime.poll();
      const std::size_t count = std::min(kBiddersPerPoll, bidders_.size() - at);
      multiplier_sum_ += sweep(node, std::span(bidders_).subspan(at, count));
    }
    if (instance_.limited()) update_limit_multiplier(node);
    for (int site = 0; site < instance_.sites(); ++site) {
      const double fraction = clamp(node.unclamped[site], node.low[site], node.high[site]);
      node.unclamped[site] += fraction - node.fraction[site];
      node.fraction[site] = fraction;
    }
    node.bound = std::max(node.bound, bound(node, multiplier_sum_, scratch_));
  }
}

double Dual::bound_and_reduced_costs(const Node& node, std::vector<double>& reduced_cost) const {
  return bound(node, std::accumulate(node.multiplier.begin(), node.multiplier.end(), 0.0),
               reduced_cost);
}

double Dual::bound(const Node& node, double multiplier_sum,
                   std::vector<double>& reduced_cost) const {
  reduced_cost.resize(instance_.sites());
  double total = multiplier_sum - node.limit_multiplier * instance_.max_open();
  for (int site = 0; site < instance_.sites(); ++site) {
    const double cost = (node.fraction[site] - node.unclamped[site]) / step_size_[site];
    total += std::min(cost * node.low[site], cost * node.high[site]);
    reduced_cost[site] = cost;
  }
  return prefixes.offset() + total;
}

}  // namespace evopt::location
