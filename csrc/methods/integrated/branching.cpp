#include "methods/integrated/branching.hpp"

namespace evopt::integrated {

namespace {

constexpr std::size_t kMostNodes = 20'000;
// The most chargers that a station may take only to raise the priority zones' share of capital.
constexpr std::int32_t kMostIdle = 100;

// A depth-first search that fixes one station's number of chargers at each level.
class Branching {
 public:
  Branching(std::span<Station* const> stations, const Limits& limits, double daily_share,
            Allocation& best)
      : limits_(limits),
        best_(best),
        multipliers_(best.multipliers),
        daily_share_(daily_share),
        chargers_(stations.size()) {
    // Any multipliers give a valid bound, so the priority one may be capped. Above this cap,
    // capital would cost less than nothing in priority pools, and each would want all that it can
    // hold.
    if (limits.priority_share < 1) {
      multipliers_.priority =
          std::min(multipliers_.priority, multipliers_.capital / (1 - limits.priority_share));
    }
    bound_ = -limits.lagrangian_offset(multipliers_, daily_share);
    for (Station* station : stations) bound_ += station->cost(multipliers_);
    for (Station* station : stations) counts_.push_back(counts_of(*station));
  }

  bool complete() const { return complete_; }

  void search(std::size_t at, double spare, double shortfall, double cost, double reduced) {
    if (spare < 0 || cost >= best_.cost || bound_ + reduced >= best_.cost) return;
    if (at == chargers_.size()) {
      if (shortfall > kLeastShortfall) return;
      best_.chargers = chargers_;
      best_.cost = cost;
      return;
    }
    for (const Count& it : counts_[at]) {
      if (++nodes_ > kMostNodes) {
        complete_ = false;
        return;
      }
      chargers_[at] = it.chargers;
      search(at + 1, spare - it.spent, shortfall + it.shortfall, cost + it.cost,
             reduced + it.reduced);
    }
  }

 private:
  // One number of chargers that a station could have, and what it adds to the search's totals.
  struct Count {
    std::int32_t chargers;
    double spent, shortfall, cost, reduced;  // `spent` is beyond the fewest chargers
  };

  // Lists the counts that could be part of a better allocation, working outward from the station's
  // best. Where the cost is convex, each direction ends at the first count that is too dear.
  std::vector<Count> counts_of(Station& station) {
    const PoolCapacity& capacity = station.capacity();
    const double shortfall_per_capital = limits_.shortfall_per_capital(station.pool()),
                 least = station.cost(multipliers_);
    const bool every = station.sized_exactly(),
               helps = shortfall_per_capital < 0 && limits_.priority_share > 0;
    const std::int32_t middle = station.size(multipliers_);
    const std::int32_t useful = every ? station.size({daily_share_}) : capacity.most();
    std::vector<Count> counts;
    const auto add = [&](std::int32_t count) {
      const double reduced = station.cost(multipliers_, count) - least;
      if (bound_ + reduced >= best_.cost)
        return every && (count <= useful || waits(station, count));
      const double capital = capacity.capital(count), cost = station.cost({daily_share_}, count);
      counts.push_back({count, capital - capacity.capital(capacity.fewest()),
                        shortfall_per_capital * capital, cost, reduced});
      if (helps) return count <= middle || daily_share_ * capital < best_.cost;
      return every || count <= middle || cost < station.cost({daily_share_}, count - 1);
    };
    for (std::int32_t count = middle; count >= capacity.fewest() && add(count); --count) {
    }
    const std::int32_t most = helps ? std::min(capacity.most(), middle + kMostIdle) : useful;
    std::int32_t count = middle + 1;
    while (count <= most && add(count)) ++count;
    if (helps && count > most && most < capacity.most()) complete_ = false;
    return counts;
  }

  static bool waits(Station& station, std::int32_t count) { return station.queue_cost(count) > 0; }

  const Limits& limits_;
  Allocation& best_;
  Multipliers multipliers_;
  double daily_share_, bound_;
  std::vector<std::int32_t> chargers_;
  std::vector<std::vector<Count>> counts_;  // by station
  std::size_t nodes_ = 0;
  bool complete_ = true;
};

}  // namespace

void branch_and_bound(std::span<Station* const> stations, const Limits& limits, double daily_share,
                      Allocation& best) {
  Branching branching(stations, limits, daily_share, best);
  branching.search(0, limits.budget - least_capital(stations), -limits.priority_credit, 0, 0);
  best.exact = branching.complete() && std::ranges::all_of(stations, &Station::sized_exactly);
}

}  // namespace evopt::integrated
