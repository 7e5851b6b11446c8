#include "location/descent.hpp"

#include <functional>
#include <queue>
#include <utility>
#include <vector>

namespace evopt::location {
namespace {

// A saving below this share of the objective may be rounding, and chasing it could cycle.
constexpr double kLeastSaving = 1e-13;
constexpr int kMostPasses = 1000;

int cheapest_to_add(const OpenSites& open_sites) {
  int best = -1;
  for (int site = 0; site < open_sites.instance().sites(); ++site) {
    if (open_sites.open()[site] || !open_sites.instance().useful(site)) continue;
    if (best < 0 || open_sites.cost_to_add(site) < open_sites.cost_to_add(best)) best = site;
  }
  return best;
}

// Closes this site if that pays, either alone or in a swap. The swaps tried are with the closed
// sites that could take some of its clients, and with `outsider`, the best site to add, or -1.
bool replace(OpenSites& open_sites, int site, int outsider, double least_saving) {
  int replacement = -1;
  double replacement_cost = 0;
  const auto consider = [&](int other, double overlap) {
    if (other < 0 || open_sites.open()[other]) return;
    const double cost = open_sites.cost_to_add(other) - overlap;
    if (cost < replacement_cost) {
      replacement = other;
      replacement_cost = cost;
    }
  };
  consider(outsider, 0);
  for (const auto& slot : open_sites.overlap(site).slots()) consider(slot.site, slot.sum);
  if (!(open_sites.cost_to_drop(site) + replacement_cost < -least_saving)) return false;
  if (replacement >= 0) open_sites.toggle(replacement);
  open_sites.toggle(site);
  return true;
}

}  // namespace

void thin_out(OpenSites& open_sites, const Deadline& deadline) {
  using Entry = std::pair<double, int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  for (int site = 0; site < open_sites.instance().sites(); ++site) {
    if (open_sites.open()[site]) queue.emplace(open_sites.cost_to_drop(site), site);
  }
  while (!queue.empty()) {
    const auto [cost, site] = queue.top();
    queue.pop();
    // Closing a site only makes the others dearer to close, so old entries can wait their turn.
    if (open_sites.cost_to_drop(site) > cost) {
      queue.emplace(open_sites.cost_to_drop(site), site);
      continue;
    }
    const bool pays = !deadline.passed() && cost <= 0;
    if (!pays && open_sites.open_count() <= open_sites.instance().max_open()) return;
    open_sites.toggle(site);
  }
}

void descend(OpenSites& open_sites, const Deadline& deadline) {
  bool moved = true;
  for (int pass = 0; moved && pass < kMostPasses; ++pass) {
    moved = false;
    const double least_saving = kLeastSaving * open_sites.objective();
    const int outsider = cheapest_to_add(open_sites);
    for (int site = 0; site < open_sites.instance().sites(); ++site) {
      if (open_sites.open()[site]) {
        if (!replace(open_sites, site, outsider, least_saving)) continue;
      } else {
        if (open_sites.full() || !(open_sites.cost_to_add(site) < -least_saving)) continue;
        open_sites.toggle(site);
      }
      moved = true;
      if (deadline.passed()) return;
    }
  }
}

}  // namespace evopt::location
