#include "integrated/allocation.hpp"

#include <queue>

namespace evopt::integrated {

namespace {

// Up to this many ways to size the stations, all are tried; the greedy rule can miss by a charger.
constexpr double kCombinationsTried = 5000;

struct Step {
  double saving_per_capital;
  std::size_t station;
  std::int32_t to;

  friend bool operator<(const Step& a, const Step& b) {
    return std::tie(a.saving_per_capital, b.station) < std::tie(b.saving_per_capital, a.station);
  }
};

class Knapsack {
 public:
  Knapsack(std::span<Station* const> stations, std::vector<std::int32_t> wanted, double daily_share)
      : stations_(stations), wanted_(std::move(wanted)), daily_share_(daily_share) {
    for (const Station* station : stations) chargers_.push_back(station->fewest());
  }

  // Buys the chargers that save most for their price, until the money runs out.
  Allocation greedy(double spare) {
    Allocation result{.chargers = chargers_, .cost = 0, .price = daily_share_};
    std::priority_queue<Step> steps;
    for (std::size_t at = 0; at < stations_.size(); ++at) offer(at, chargers_[at], steps);
    while (!steps.empty()) {
      const Step step = steps.top();
      steps.pop();
      const Station& station = *stations_[step.station];
      const double spent = station.capital(step.to) - station.capital(step.to - 1);
      if (spent > spare) {
        result.price = std::max(result.price, step.saving_per_capital);
        continue;
      }
      spare -= spent;
      result.chargers[step.station] = step.to;
      offer(step.station, step.to, steps);
    }
    for (std::size_t at = 0; at < stations_.size(); ++at) {
      result.cost += cost(at, result.chargers[at]);
    }
    return result;
  }

  void try_all(std::size_t at, double spare, double so_far, Allocation& best) {
    if (so_far >= best.cost) return;
    if (at == stations_.size()) {
      best.chargers = chargers_;
      best.cost = so_far;
      return;
    }
    const Station& station = *stations_[at];
    for (std::int32_t count = station.fewest(); count <= wanted_[at]; ++count) {
      const double spent = station.capital(count) - station.capital(station.fewest());
      if (spent > spare) break;
      chargers_[at] = count;
      try_all(at + 1, spare - spent, so_far + cost(at, count), best);
    }
  }

 private:
  double cost(std::size_t at, std::int32_t count) {
    return daily_share_ * stations_[at]->capital(count) + stations_[at]->queue_cost(count);
  }

  void offer(std::size_t at, std::int32_t count, std::priority_queue<Step>& steps) {
    if (count >= wanted_[at]) return;
    Station& station = *stations_[at];
    const double spent = station.capital(count + 1) - station.capital(count);
    const double saved = station.queue_cost(count) - station.queue_cost(count + 1);
    steps.push({spent > 0 ? saved / spent : options::kNever, at, count + 1});
  }

  std::span<Station* const> stations_;
  std::vector<std::int32_t> wanted_, chargers_;
  double daily_share_;
};

}  // namespace

Allocation allocate(std::span<Station* const> stations, double daily_share, double budget) {
  Allocation free{.chargers = {}, .cost = 0, .price = daily_share};
  double least_capital = 0, wanted_capital = 0, combinations = 1;
  for (const Station* station : stations) least_capital += station->capital(station->fewest());
  if (least_capital > budget) return {};
  for (Station* station : stations) {
    const std::int32_t count = station->size(daily_share);
    free.chargers.push_back(count);
    free.cost += station->cost(daily_share);
    wanted_capital += station->capital(count);
    combinations *= count - station->fewest() + 1;
  }
  if (wanted_capital <= budget) return free;

  Knapsack knapsack(stations, std::move(free.chargers), daily_share);
  Allocation best = knapsack.greedy(budget - least_capital);
  if (combinations <= kCombinationsTried) knapsack.try_all(0, budget - least_capital, 0, best);
  return best;
}

}  // namespace evopt::integrated
