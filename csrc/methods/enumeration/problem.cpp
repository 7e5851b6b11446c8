#include "methods/enumeration/problem.hpp"

#include <cmath>

#include "charging/queues/waits.hpp"
#include "common/runtime.hpp"

namespace evopt::enumeration {
namespace {

bool amounts(std::span<const double> values) {
  return std::all_of(values.begin(), values.end(),
                     [](double value) { return value >= 0 && std::isfinite(value); });
}

}  // namespace

void EnumerationProblem::validate() const {
  require(!start.empty() && start.front() == 0 && std::is_sorted(start.begin(), start.end()) &&
              static_cast<std::size_t>(start.back()) == site.size(),
          "the options' row offsets are wrong");
  for (const std::size_t size : {interval.size(), cost.size(), charge_h.size()}) {
    require(size == site.size(), "every option needs a site, an interval, a cost and a time");
  }
  for (const std::size_t size :
       {always_open.size(), most.size(), opening_cost.size(), charger_cost.size(),
        opening_capital.size(), charger_capital.size()}) {
    require(size == sites(), "every site needs its limits and prices");
  }
  require(intervals > 0 && interval_h > 0, "the day needs intervals");
  require_indices(site, sites(), "an option's site is unknown");
  require_indices(interval, intervals, "an option's interval is outside the day");
  const double rates[] = {costs.value_of_time, costs.unserved};
  require(amounts(cost) && amounts(charge_h) && amounts(opening_cost) && amounts(charger_cost) &&
              amounts(opening_capital) && amounts(charger_capital) && amounts(rates),
          "costs and times must be finite, from 0 up");
  for (std::size_t at = 0; at < evs(); ++at) {
    require(std::is_sorted(cost.begin() + start[at], cost.begin() + start[at + 1]),
            "each EV's options must be sorted by cost");
  }
  for (std::size_t at = 0; at < sites(); ++at) {
    require(fewest[at] >= 1 && (!always_open[at] || fewest[at] <= most[at]),
            "an open site needs a range of chargers from 1 up");
  }
}

Subproblem::Subproblem(const EnumerationProblem& whole, std::vector<int> open_sites)
    : problem(whole), site(std::move(open_sites)) {
  std::vector<int> station_at(problem.sites(), -1);
  for (std::size_t station = 0; station < stations(); ++station) {
    station_at[site[station]] = static_cast<int>(station);
  }
  for (std::size_t row = 0; row < problem.evs(); ++row) {
    for (auto at = problem.start[row]; at < problem.start[row + 1]; ++at) {
      if (const int station = station_at[problem.site[at]]; station >= 0) {
        choices_.push_back({station, problem.interval[at], problem.cost[at], problem.charge_h[at]});
      }
    }
    if (choices_.size() == start_.back()) continue;
    start_.push_back(choices_.size());
    ev.push_back(static_cast<int>(row));
  }
}

double Subproblem::fixed_cost(const Chargers& chargers) const {
  double total = problem.costs.of_unserved(static_cast<double>(problem.evs() - drivers()));
  for (std::size_t station = 0; station < stations(); ++station) {
    const int at = site[station], extra = chargers[station] - problem.fewest[at];
    total += problem.opening_cost[at] + problem.charger_cost[at] * extra;
  }
  return total;
}

bool Subproblem::affordable(const Chargers& chargers) const {
  double capital = 0;
  for (std::size_t station = 0; station < stations(); ++station) {
    const int at = site[station], extra = chargers[station] - problem.fewest[at];
    capital += problem.opening_capital[at] + problem.charger_capital[at] * extra;
  }
  return !beats(problem.budget, capital);
}

double Subproblem::option_cost(const Picks& picks) const {
  double total = 0;
  for (std::size_t driver = 0; driver < drivers(); ++driver) {
    total += choices(driver)[picks[driver]].cost;
  }
  return total;
}

std::vector<Load> Subproblem::loads(const Picks& picks) const {
  std::vector<Load> by_slot(slots());
  for (std::size_t driver = 0; driver < drivers(); ++driver) {
    const Choice& choice = choices(driver)[picks[driver]];
    by_slot[slot(choice)].add(choice);
  }
  return by_slot;
}

double Subproblem::queue_cost(std::span<const Load> by_slot, std::size_t station,
                              int chargers) const {
  double queue_h = 0, waiting_h = 0;
  for (const Load& load : by_slot.subspan(station * intervals(), intervals())) {
    waiting_h += load.arrivals *
                 queues::deterministic_step(queue_h, load.work_h / chargers, problem.interval_h);
  }
  return problem.costs.of_time(waiting_h);
}

double Subproblem::driver_cost(const Picks& picks, const Chargers& chargers) const {
  const auto by_slot = loads(picks);
  double total = option_cost(picks);
  for (std::size_t station = 0; station < stations(); ++station) {
    total += queue_cost(by_slot, station, chargers[station]);
  }
  return total;
}

}  // namespace evopt::enumeration
