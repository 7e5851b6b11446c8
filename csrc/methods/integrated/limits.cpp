#include "methods/integrated/limits.hpp"

#include <cmath>

namespace evopt::integrated {

namespace {

std::span<const std::int32_t> items_of(const Cover& cover, std::size_t pool) {
  return cover.item.subspan(cover.start[pool], cover.start[pool + 1] - cover.start[pool]);
}

}  // namespace

void Limits::check(std::size_t sites, std::size_t pools) const {
  require(budget >= 0 && infeasibility_penalty >= 0 && p95_wait_h >= 0 && wait_margin >= 0 &&
              priority_share >= 0 && priority_share <= 1,
          "a limit is out of range");
  require(parcel_of.size() == sites && in_priority.size() == pools,
          "parcels are not by site, or priorities by pool");
  require_indices(parcel_of, sites, "a site has no parcel");
  for (const Cover& cover : covers) {
    require(cover.wanted > 0 && cover.start.size() == pools + 1 && cover.start.front() == 0 &&
                std::ranges::is_sorted(cover.start) && cover.start.back() == std::ssize(cover.item),
            "a cover asks for nothing, or its items are not by pool");
    require_indices(cover.item, cover.weight.size(), "an item that is covered is unknown");
  }
}

double Limits::lagrangian_offset(Multipliers multipliers, double daily_share) const {
  const double multiplier = multipliers.capital - daily_share;
  return (multiplier > 0 ? multiplier * budget : 0) + multipliers.priority * priority_credit;
}

// A twentieth of the EVs may wait longer than the target. To leave a margin for chance, the number
// that is `allowed` here solves allowed + wait_margin x sqrt(allowed) = evs / 20.
double Limits::wait_penalty(std::vector<double>& wait_h) const {
  if (std::ranges::none_of(wait_h, [&](double each) { return each > p95_wait_h; })) return 0;
  const auto evs = static_cast<double>(wait_h.size());
  const double root = (std::sqrt(wait_margin * wait_margin + 0.2 * evs) - wait_margin) / 2;
  const double allowed = root * root, place = (1 - allowed / evs) * (evs - 1);
  const auto below = wait_h.begin() + static_cast<std::ptrdiff_t>(place);
  std::ranges::nth_element(wait_h, below);
  const double next =
      below + 1 == wait_h.end() ? *below : *std::min_element(below + 1, wait_h.end());
  return penalty(*below + (place - std::floor(place)) * (next - *below) - p95_wait_h);
}

CoverTally::CoverTally(const Limits& limits) : limits_(limits) {
  for (const Cover& cover : limits.covers) {
    const std::vector<std::int64_t> by_item(cover.weight.size()), by_pool(cover.start.size() - 1);
    counts_.push_back({by_item, by_item, by_pool});
  }
}

void CoverTally::count(std::size_t pool, std::int32_t step) {
  for (std::size_t at = 0; at < counts_.size(); ++at) {
    const Cover& cover = limits_.covers[at];
    Counts& counts = counts_[at];
    const auto tally = [&](std::int32_t item, std::int64_t weight) {
      if (counts.pools[item] > 0) counts.covered += weight;
      if (counts.pools[item] == 1) counts.covered_alone[counts.sum[item]] += weight;
    };
    for (const std::int32_t item : items_of(cover, pool)) {
      tally(item, -cover.weight[item]);
      counts.pools[item] += step;
      counts.sum[item] += step * static_cast<std::int64_t>(pool);
      tally(item, cover.weight[item]);
    }
  }
}

double CoverTally::penalty(std::int32_t out, std::int32_t in) const {
  double total = 0;
  for (std::size_t at = 0; at < counts_.size(); ++at) {
    const Cover& cover = limits_.covers[at];
    const Counts& counts = counts_[at];
    std::int64_t covered = counts.covered - (out < 0 ? 0 : counts.covered_alone[out]);
    if (in >= 0 && covered < cover.wanted) {
      for (const std::int32_t item : items_of(cover, in)) {
        const std::int64_t pools = counts.pools[item];
        if (pools == 0 || (pools == 1 && counts.sum[item] == out)) covered += cover.weight[item];
      }
    }
    total += limits_.penalty(static_cast<double>(cover.wanted - covered) /
                             static_cast<double>(cover.wanted));
  }
  return total;
}

}  // namespace evopt::integrated
