#include "methods/integrated/informed_days.hpp"

#include <numeric>

#include "charging/replay/informed.hpp"
#include "charging/replay/pools.hpp"
#include "charging/replay/wrapped_day.hpp"
#include "methods/integrated/allocation.hpp"

namespace evopt::integrated {

InformedDays::InformedDays(const options::ChargingModel& model, const IntegratedProblem& problem)
    : problem_(problem), preferences_(model, problem.evs, problem.most_options) {
  problem.check(model);
  for (std::size_t day = 0; day < problem.days(); ++day) {
    order_.push_back(
        replay::departure_order(problem.evs, problem.day_start[day], problem.day_start[day + 1]));
  }
}

std::vector<std::vector<Session>> InformedDays::sessions(std::span<const std::int32_t> rank,
                                                         std::size_t first,
                                                         std::size_t last) const {
  std::vector<std::vector<Session>> by_pool(preferences_.model().sites());
  for (std::size_t day = first; day < last; ++day) {
    for (auto ev = problem_.day_start[day]; ev < problem_.day_start[day + 1]; ++ev) {
      if (rank[ev] < 0) continue;
      require(rank[ev] < std::ssize(preferences_.known(ev)), "an EV has no such option");
      const options::Option& option = preferences_.known(ev)[rank[ev]];
      by_pool[option.site].push_back({static_cast<std::int32_t>(day - first),
                                      static_cast<std::int32_t>(ev),
                                      options::time_of_day(option.arrive_h), option.charge_h});
    }
  }
  for (auto& queue : by_pool) sort_sessions(queue);
  return by_pool;
}

// A pool's penalty is shared among its EVs, so that a change nearby is credited with it.
void InformedDays::add_wait_penalties(std::span<const double> wait_h,
                                      InformedOutcome& outcome) const {
  std::vector<std::vector<double>> by_pool(preferences_.model().sites());
  for (std::size_t ev = 0; ev < wait_h.size(); ++ev) {
    if (outcome.pool[ev] >= 0) by_pool[outcome.pool[ev]].push_back(wait_h[ev]);
  }
  std::vector<double> each;
  for (auto& waits : by_pool) {
    each.push_back(problem_.limits.wait_penalty(waits) / std::max<double>(1, waits.size()));
  }
  for (std::size_t ev = 0; ev < wait_h.size(); ++ev) {
    if (outcome.pool[ev] >= 0) outcome.ev_cost[ev] += each[outcome.pool[ev]];
  }
}

InformedOutcome InformedDays::simulate(std::span<const std::int32_t> chargers,
                                       const Runtime& runtime) {
  const options::ChargingModel& model = preferences_.model();
  const auto by_pool = replay::pool_chargers(chargers, problem_.pool_of, model.sites());
  const std::size_t evs = problem_.evs.size();
  const double per_day = 1 / static_cast<double>(problem_.days());
  InformedOutcome outcome{0, std::vector<std::int32_t>(evs), std::vector<std::int32_t>(evs, -1),
                          std::vector<double>(evs, problem_.costs.of_unserved(per_day))};
  std::vector<double> ev_wait_h(problem_.limits.limits_waits() ? evs : 0);
  runtime.for_each(problem_.days(), [&](std::size_t day, int) {
    replay::choose_informed(preferences_, order_[day], by_pool, outcome.rank, runtime);
    replay::WrappedDay wrapped;
    const auto queues = sessions(outcome.rank, day, day + 1);
    for (std::size_t pool = 0; pool < queues.size(); ++pool) {
      if (queues[pool].empty()) continue;
      const auto wait_h = wrapped.waits_h<Session>(queues[pool], by_pool[pool]);
      for (std::size_t at = 0; at < wait_h.size(); ++at) {
        const std::int32_t ev = queues[pool][at].ev;
        const double option_cost = preferences_.known(ev)[outcome.rank[ev]].cost;
        outcome.pool[ev] = static_cast<std::int32_t>(pool);
        outcome.ev_cost[ev] = per_day * (option_cost + problem_.costs.of_time(wait_h[at]));
        if (!ev_wait_h.empty()) ev_wait_h[ev] = wait_h[at];
      }
    }
  });
  add_wait_penalties(ev_wait_h, outcome);
  outcome.cost = std::accumulate(outcome.ev_cost.begin(), outcome.ev_cost.end(), 0.0);
  for (std::size_t site = 0; site < chargers.size(); ++site) {
    if (chargers[site] == 0) continue;
    outcome.cost +=
        problem_.costs.of_station(problem_.capital(site, chargers[site]), chargers[site]);
  }
  return outcome;
}

std::vector<std::int32_t> InformedDays::resize(std::span<const std::int32_t> chargers,
                                               std::span<const std::int32_t> rank, double markup,
                                               const Runtime& runtime) const {
  require(markup > 0, "the markup is not positive");
  require(chargers.size() == problem_.sites() && rank.size() == problem_.evs.size(),
          "chargers are not by site, or ranks by EV");
  auto queues = sessions(rank, 0, problem_.days());
  std::vector<std::vector<std::int32_t>> members(queues.size());
  for (std::int32_t site = 0; static_cast<std::size_t>(site) < chargers.size(); ++site) {
    if (chargers[site] > 0) members[problem_.pool_of[site]].push_back(site);
  }
  std::vector<Station> stations;
  for (std::size_t pool = 0; pool < queues.size(); ++pool) {
    if (members[pool].empty()) continue;
    stations.emplace_back(problem_, pool,
                          PoolCapacity(problem_, members[pool], problem_.limits.budget),
                          std::move(queues[pool]));
  }
  const double multiplier = markup * problem_.costs.daily_share;
  runtime.for_each(stations.size(), [&](std::size_t at, int) { stations[at].size({multiplier}); });
  const std::vector<Station*> open = pointers(stations);
  const Allocation sized = allocate(open, problem_.limits, multiplier, multiplier);
  if (sized.cost == options::kNever) return {chargers.begin(), chargers.end()};
  return by_site(open, sized, chargers.size());
}

}  // namespace evopt::integrated
