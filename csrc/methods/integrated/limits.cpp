#include "methods/integrated/limits.hpp"

#include <cmath>

namespace evopt::integrated {

void Limits::check(std::size_t sites, std::size_t pools) const {
  require(budget >= 0 && infeasibility_penalty >= 0 && p95_wait_h >= 0 && wait_margin >= 0 &&
              priority_share >= 0 && priority_share <= 1,
          "a limit is out of range");
  require(parcel_of.size() == sites && in_priority.size() == pools,
          "parcels are not by site, or priorities by pool");
  require_indices(parcel_of, sites, "a site has no parcel");
  if (residents_to_cover <= 0) return;
  require(cover_start.size() == pools + 1 && cover_start.front() == 0 &&
              std::ranges::is_sorted(cover_start) && cover_start.back() == std::ssize(cover_zone),
          "the zones covered are not by pool");
  require_indices(cover_zone, residents.size(), "a zone covered is unknown");
}

double Limits::worth(Multipliers multipliers, double daily_share) const {
  const double multiplier = multipliers.capital - daily_share;
  return (multiplier > 0 ? multiplier * budget : 0) + multipliers.priority * priority_credit;
}

// Long waits may number `allowed`, where that and its margin come to a twentieth of the EVs.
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

Coverage::Coverage(const Limits& limits) : limits_(limits) {
  if (limits.residents_to_cover <= 0) return;
  pools_.resize(limits.residents.size());
  sum_.resize(limits.residents.size());
  covered_alone_.resize(limits.cover_start.size() - 1);
}

std::span<const std::int32_t> Coverage::zones_of(std::size_t pool) const {
  const auto start = limits_.cover_start;
  return limits_.cover_zone.subspan(start[pool], start[pool + 1] - start[pool]);
}

void Coverage::count(std::size_t pool, std::int32_t step) {
  if (limits_.residents_to_cover <= 0) return;
  const auto tally = [&](std::int32_t zone, std::int64_t residents) {
    if (pools_[zone] > 0) covered_ += residents;
    if (pools_[zone] == 1) covered_alone_[sum_[zone]] += residents;
  };
  for (const std::int32_t zone : zones_of(pool)) {
    tally(zone, -limits_.residents[zone]);
    pools_[zone] += step;
    sum_[zone] += step * static_cast<std::int64_t>(pool);
    tally(zone, limits_.residents[zone]);
  }
}

double Coverage::penalty(std::int32_t out, std::int32_t in) const {
  const std::int64_t wanted = limits_.residents_to_cover;
  if (wanted <= 0) return 0;
  std::int64_t covered = covered_ - (out < 0 ? 0 : covered_alone_[out]);
  if (in >= 0 && covered < wanted) {
    for (const std::int32_t zone : zones_of(in)) {
      const bool bare = pools_[zone] == 0 || (pools_[zone] == 1 && sum_[zone] == out);
      if (bare) covered += limits_.residents[zone];
    }
  }
  return limits_.penalty(static_cast<double>(wanted - covered) / static_cast<double>(wanted));
}

}  // namespace evopt::integrated
