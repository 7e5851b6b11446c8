#include "options/ranking.hpp"

#include <algorithm>
#include <bit>

#include "options/charging.hpp"
#include "options/dispatch.hpp"

namespace evopt::options {

namespace {

constexpr std::size_t kBucketsPerOption = 3;
constexpr std::size_t kInsertionsPerOption = 16;  // past this, the costs are too bunched

struct Spread {
  std::size_t count;
  double least, most;
};

// Compares bit patterns, which order as non-negative doubles do and let the loop vectorise.
Spread spread_of(std::span<const double> cost) {
  return vectorised([cost]() EVOPT_INLINE {
    constexpr auto never = std::bit_cast<std::int64_t>(kNever);
    std::int64_t count = 0, least = never, most = 0;
    for (const double value : cost) {
      const auto bits = std::bit_cast<std::int64_t>(value);
      const std::int64_t feasible = bits < never;
      count += feasible;
      least = std::min(least, bits);
      most = std::max(most, bits & -feasible);
    }
    return Spread{static_cast<std::size_t>(count), std::bit_cast<double>(least),
                  std::bit_cast<double>(most)};
  });
}

}  // namespace

std::size_t count_feasible(std::span<const double> cost) { return spread_of(cost).count; }

Ranker::Ranker(std::size_t sites)
    : bucket_(sites),
      feasible_(sites + 1),
      order_(sites),
      bucket_start_(kBucketsPerOption * sites + 2) {}

// A bucket sort leaves the sites nearly in order, and insertion finishes. Comparison sorts lose
// several times as long to mispredicted branches.
std::span<const std::int32_t> Ranker::cheapest(std::span<const double> cost, std::size_t keep) {
  const Spread spread = spread_of(cost);
  keep = std::min(keep, spread.count);
  if (keep == 0) return {};
  if (keep == 1) {
    order_[0] = static_cast<std::int32_t>(std::ranges::find(cost, spread.least) - cost.begin());
    return {order_.data(), 1};
  }

  // A short list leaves most buckets unread, so fewer of them are worth clearing.
  const auto buckets = static_cast<std::int32_t>(
      std::min(kBucketsPerOption * spread.count, spread.count / 2 + 8 * keep));
  const double scale = (buckets - 1) / std::max(spread.most - spread.least, 1e-300);
  std::int32_t *bucket = bucket_.data(), *feasible = feasible_.data(), *order = order_.data();
  vectorised([=]() EVOPT_INLINE {
    const double beyond = buckets;
    for (std::size_t site = 0; site < cost.size(); ++site) {
      const double place = (cost[site] - spread.least) * scale;
      bucket[site] = static_cast<std::int32_t>(place < beyond ? place : beyond);
    }
  });
  std::size_t found = 0;
  for (std::size_t site = 0; site < cost.size(); ++site) {
    feasible[found] = static_cast<std::int32_t>(site);
    found += bucket[site] < buckets;
  }

  std::int32_t* start = bucket_start_.data();
  std::fill_n(start, buckets, 0);
  for (std::size_t at = 0; at < found; ++at) ++start[bucket[feasible[at]]];
  std::int32_t used = 0;
  std::size_t sorted = 0;
  for (; sorted < keep; ++used) {
    const std::int32_t size = start[used];
    start[used] = static_cast<std::int32_t>(sorted);
    sorted += size;
  }
  if (sorted < found) {
    for (std::size_t at = 0, kept = 0; at < found; ++at) {
      feasible[kept] = feasible[at];
      kept += bucket[feasible[at]] < used;
    }
  }
  for (std::size_t at = 0; at < sorted; ++at) order[start[bucket[feasible[at]]]++] = feasible[at];

  std::size_t insertions = 0;
  double highest = cost[order[0]];
  for (std::size_t at = 1; at < sorted; ++at) {
    const std::int32_t site = order[at];
    if (cost[site] >= highest) {
      highest = cost[site];
      continue;
    }
    std::size_t place = at;
    for (; place > 0 && cost[order[place - 1]] > cost[site]; --place) {
      order[place] = order[place - 1];
    }
    order[place] = site;
    insertions += at - place;
    if (insertions > kInsertionsPerOption * sorted) {
      std::stable_sort(order, order + sorted, [&](auto a, auto b) { return cost[a] < cost[b]; });
      break;
    }
  }
  return {order, keep};
}

}  // namespace evopt::options
