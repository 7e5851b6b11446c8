#include "methods/integrated/allocation.hpp"

#include <numeric>
#include <queue>

#include "methods/integrated/branching.hpp"

namespace evopt::integrated {

namespace {

// The greedy rule can be out by a charger, which matters only in a small plan. So branch and bound
// follows it only up to these numbers of stations and chargers.
constexpr std::size_t kStationsTried = 12, kChargersTried = 100;
// The most chargers that are added or removed to give the priority zones their share.
constexpr std::size_t kMostShifted = 100'000;

// The greedy rule for sharing out capital. It starts with each station at its own best size, and
// then adds or removes one charger at a time, in order of what each saves for its price.
class Knapsack {
 public:
  Knapsack(std::span<Station* const> stations, const Limits& limits, double daily_share,
           double multiplier)
      : stations_(stations),
        limits_(limits),
        daily_share_(daily_share),
        spare_(limits.budget),
        shortfall_(-limits.priority_credit),
        multipliers_{daily_share} {
    for (Station* station : stations) {
      chargers_.push_back(station->size({multiplier}));
      spend(chargers_.size() - 1, station->capacity().capital(chargers_.back()));
    }
  }

  bool falls_short() const { return shortfall_ > kLeastShortfall; }

  // Removes the chargers that save least for their price, until the rest are within budget.
  void remove_until_affordable() {
    Steps steps;
    for (std::size_t at = 0; spare_ < 0 && at < stations_.size(); ++at) offer_removal(steps, at);
    while (spare_ < 0 && !steps.empty()) remove_best(steps);
  }

  // Adds the chargers that save most for their price, for as long as they pay. With
  // `keeping_share`, it skips any that would leave the priority zones short. Without it, the best
  // charger that the budget cannot afford sets the multiplier of capital.
  void add_while_paying(bool keeping_share) {
    Steps steps;
    for (std::size_t at = 0; at < stations_.size(); ++at) offer_addition(steps, at);
    while (!steps.empty() && steps.top().first > daily_share_) {
      const auto [saving, at] = steps.top();
      const double price = charger_price(at, chargers_[at] + 1);
      if (price > spare_ && !keeping_share)
        multipliers_.capital = std::max(multipliers_.capital, saving);
      if (price > spare_ ||
          (keeping_share && shortfall_ + shortfall_per_capital(at) * price > kLeastShortfall)) {
        steps.pop();
      } else {
        add_best(steps);
      }
    }
  }

  // Brings the priority zones up to their share. Each step adds a charger inside them or removes
  // one outside, whichever reduces the shortfall at less cost.
  void shift_to_priority() {
    const double share = limits_.priority_share;
    Steps removals, additions;
    for (std::size_t at = 0; at < stations_.size(); ++at) {
      if (shortfall_per_capital(at) > 0) offer_removal(removals, at);
      if (shortfall_per_capital(at) < 0) offer_addition(additions, at);
    }
    // The marginal savings of the last chargers moved outside those zones and inside them. The
    // multipliers are worked out from these two.
    double outside = multipliers_.capital, inside = multipliers_.capital;
    for (std::size_t step = 0; falls_short() && step < kMostShifted; ++step) {
      const double removal_loss = removals.empty() ? options::kNever : -removals.top().first;
      if (additions.empty()) {
        if (removals.empty()) break;
      } else {
        const auto [saving, at] = additions.top();
        inside = std::min(inside, saving);
        if (charger_price(at, chargers_[at] + 1) > spare_) {
          if (removals.empty()) {
            additions.pop();
            continue;
          }
        } else if ((daily_share_ - saving) / (1 - share) <= (removal_loss - daily_share_) / share) {
          add_best(additions);
          continue;
        }
      }
      outside = std::max(outside, removal_loss);
      remove_best(removals);
    }
    if (limits_.budget < options::kNever && spare_ < price_of_two_more(additions)) {
      multipliers_.capital = std::max(daily_share_, (1 - share) * outside + share * inside);
    } else {
      multipliers_.capital = daily_share_;
    }
    multipliers_.priority = std::max(0.0, (outside - multipliers_.capital) / share);
    if (!additions.empty()) {
      // This is just under the multiplier at which an idle charger would seem to pay.
      multipliers_.priority = 0.999 * std::max(0.0, multipliers_.capital - inside) / (1 - share);
    }
  }

  Allocation result() {
    Allocation sized{chargers_, 0, multipliers_, false};
    for (std::size_t at = 0; at < stations_.size(); ++at) {
      sized.cost += stations_[at]->cost({daily_share_}, chargers_[at]);
    }
    if (falls_short()) {
      sized.cost += limits_.penalty(shortfall_ * daily_share_ / limits_.infeasibility_penalty);
    }
    return sized;
  }

 private:
  // A heap of the next charger to add or remove at each station, with the best step on top.
  using Steps = std::priority_queue<std::pair<double, std::size_t>>;

  double shortfall_per_capital(std::size_t at) const {
    return limits_.shortfall_per_capital(stations_[at]->pool());
  }
  void spend(std::size_t at, double capital) {
    spare_ -= capital;
    shortfall_ += shortfall_per_capital(at) * capital;
  }

  // The price of the station's `count`th charger.
  double charger_price(std::size_t at, std::int32_t count) const {
    const PoolCapacity& capacity = stations_[at]->capacity();
    return capacity.capital(count) - capacity.capital(count - 1);
  }
  // What that charger saves in a day, for each unit of its price.
  double marginal_saving(std::size_t at, std::int32_t count) {
    Station& station = *stations_[at];
    const double saving = station.running_cost(count - 1) - station.running_cost(count);
    return saving / std::max(charger_price(at, count), 1e-100);
  }

  void offer_removal(Steps& steps, std::size_t at) {
    if (chargers_[at] == stations_[at]->capacity().fewest() ||
        charger_price(at, chargers_[at]) == 0)
      return;
    steps.emplace(-marginal_saving(at, chargers_[at]), at);
  }
  void offer_addition(Steps& steps, std::size_t at) {
    if (chargers_[at] == stations_[at]->capacity().most()) return;
    const double saving = marginal_saving(at, chargers_[at] + 1);
    if (saving > 0 || charger_price(at, chargers_[at] + 1) > 0) steps.emplace(saving, at);
  }
  void remove_best(Steps& steps) {
    const std::size_t at = steps.top().second;
    steps.pop();
    spend(at, -charger_price(at, chargers_[at]--));
    offer_removal(steps, at);
  }
  void add_best(Steps& steps) {
    const std::size_t at = steps.top().second;
    steps.pop();
    spend(at, charger_price(at, ++chargers_[at]));
    offer_addition(steps, at);
  }
  // The price of two more of the best charger on offer. The budget is taken to bind if less than
  // this is left of it.
  double price_of_two_more(const Steps& steps) const {
    return steps.empty() ? 0
                         : 2 * charger_price(steps.top().second, chargers_[steps.top().second] + 1);
  }

  std::span<Station* const> stations_;
  const Limits& limits_;
  std::vector<std::int32_t> chargers_;
  double daily_share_, spare_, shortfall_;
  Multipliers multipliers_;
};

}  // namespace

double least_capital(std::span<Station* const> stations) {
  double capital = 0;
  for (const Station* station : stations)
    capital += station->capacity().capital(station->capacity().fewest());
  return capital;
}

Allocation allocate(std::span<Station* const> stations, const Limits& limits, double daily_share,
                    double multiplier_guess) {
  if (least_capital(stations) > limits.budget) return {};
  const bool budgeted = limits.budget < options::kNever;
  Knapsack knapsack(stations, limits, daily_share, budgeted ? multiplier_guess : daily_share);
  if (budgeted) {
    knapsack.remove_until_affordable();
    knapsack.add_while_paying(false);
  }
  if (knapsack.falls_short()) {
    knapsack.shift_to_priority();
    knapsack.add_while_paying(true);
  } else if (!budgeted) {
    return knapsack.result();
  }
  Allocation best = knapsack.result();
  const auto chargers = std::accumulate(best.chargers.begin(), best.chargers.end(), std::size_t{0});
  if (stations.size() <= kStationsTried && chargers <= kChargersTried) {
    branch_and_bound(stations, limits, daily_share, best);
  }
  return best;
}

std::vector<std::int32_t> by_site(std::span<Station* const> stations, const Allocation& sized,
                                  std::size_t sites) {
  require(sized.chargers.size() == stations.size(), "the stations alone are over budget");
  std::vector<std::int32_t> chargers(sites);
  for (std::size_t at = 0; at < stations.size(); ++at) {
    stations[at]->capacity().split(sized.chargers[at], chargers);
  }
  return chargers;
}

}  // namespace evopt::integrated
