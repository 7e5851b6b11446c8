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

int cheapest_to_add(const Layout& layout) {
  int best = -1;
  for (int site = 0; site < layout.instance().sites(); ++site) {
    if (layout.open()[site] || !layout.instance().useful(site)) continue;
    if (best < 0 || layout.cost_to_add(site) < layout.cost_to_add(best)) best = site;
  }
  return best;
}

// Closes this site if that pays, alone or for a rival or for `outsider`, which may be -1.
bool replace(Layout& layout, int site, int outsider, double least_saving) {
  int heir = -1;
  double heir_cost = 0;
  const auto consider = [&](int other, double overlap) {
    if (other < 0 || layout.open()[other]) return;
    const double cost = layout.cost_to_add(other) - overlap;
    if (cost < heir_cost) {
      heir = other;
      heir_cost = cost;
    }
  };
  consider(outsider, 0);
  for (const auto& slot : layout.overlap(site).slots()) consider(slot.site, slot.sum);
  if (!(layout.cost_to_drop(site) + heir_cost < -least_saving)) return false;
  if (heir >= 0) layout.toggle(heir);
  layout.toggle(site);
  return true;
}

}  // namespace

void thin_out(Layout& layout, const Budget& budget) {
  using Entry = std::pair<double, int>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
  for (int site = 0; site < layout.instance().sites(); ++site) {
    if (layout.open()[site]) queue.emplace(layout.cost_to_drop(site), site);
  }
  while (!queue.empty()) {
    const auto [cost, site] = queue.top();
    queue.pop();
    // Closing a site only makes the others dearer to close, so old entries can wait their turn.
    if (layout.cost_to_drop(site) > cost) {
      queue.emplace(layout.cost_to_drop(site), site);
      continue;
    }
    const bool pays = !budget.spent() && cost <= 0;
    if (!pays && layout.open_count() <= layout.instance().max_open()) return;
    layout.toggle(site);
  }
}

void descend(Layout& layout, const Budget& budget) {
  bool moved = true;
  for (int pass = 0; moved && pass < kMostPasses; ++pass) {
    moved = false;
    const double least_saving = kLeastSaving * layout.objective();
    const int outsider = cheapest_to_add(layout);
    for (int site = 0; site < layout.instance().sites(); ++site) {
      if (layout.open()[site]) {
        if (!replace(layout, site, outsider, least_saving)) continue;
      } else {
        if (layout.full() || !(layout.cost_to_add(site) < -least_saving)) continue;
        layout.toggle(site);
      }
      moved = true;
      if (budget.spent()) return;
    }
  }
}

}  // namespace evopt::location
