#include "methods/integrated/surrogate.hpp"

#include <numeric>

#include "charging/options/finder.hpp"
#include "common/dispatch.hpp"

namespace evopt::integrated {

namespace {

constexpr std::size_t kMostSampled = 8192, kFewestSampled = 1024, kMostCells = 4'000'000;
constexpr std::uint16_t kNoOption = UINT16_MAX;
// The table's long waits are too rough to show that a target is missed. So time over the target is
// given this weight, in place of the big-M penalty.
constexpr double kExcessWeight = 10;

// A systematic sample, taken at even steps through the EVs in order of origin and range. Those two
// settle most of what an EV can reach.
std::vector<std::int32_t> sample_of(const options::ChargingModel& model, const options::Evs& evs,
                                    std::size_t count) {
  std::vector<std::tuple<std::int32_t, float, std::int32_t>> order;
  for (std::int32_t ev = 0; static_cast<std::size_t>(ev) < evs.size(); ++ev) {
    order.emplace_back(evs.origin[ev], static_cast<float>(model.trip(evs, ev).reach_mi), ev);
  }
  std::ranges::sort(order);
  std::vector<std::int32_t> sample;
  for (std::size_t at = 0; at < count; ++at) {
    sample.push_back(std::get<2>(order[(2 * at + 1) * order.size() / (2 * count)]));
  }
  return sample;
}

// Rounds the values to whole units, and returns the unit.
double in_units(std::span<const float> values, std::vector<std::uint16_t>& units) {
  double unit = 1e-30;
  for (const float value : values) unit = std::max(unit, value / double{UINT16_MAX});
  for (const float value : values) units.push_back(static_cast<std::uint16_t>(value / unit + 0.5));
  return unit;
}

}  // namespace

Surrogate::Surrogate(const options::ChargingModel& model, const IntegratedProblem& problem,
                     const Runtime& runtime)
    : problem_(problem),
      capital_multiplier_(problem.costs.daily_share),
      sampled_(std::min(problem.evs.size(), std::clamp(kMostCells / (model.sites() + 1),
                                                       kFewestSampled, kMostSampled))),
      columns_(model.sites(), {std::vector(sampled_, kNoOption), {}, {}}),
      best_rank_(sampled_) {
  evs_per_sampled_ = static_cast<double>(problem.evs.size()) /
                     static_cast<double>(problem.days() * std::max<std::size_t>(sampled_, 1));
  const std::vector<std::int32_t> sample = sample_of(model, problem.evs, sampled_);
  std::vector<float> cost(columns_.size() * sampled_), charge_h(cost.size());
  std::vector<Session> sessions(sampled_, {-1, 0, 0, 0});
  runtime.for_blocks(sampled_, 256, [&](std::size_t begin, std::size_t end, int) {
    options::Finder finder(model);
    for (std::size_t at = begin; at < end; ++at) {
      const auto list = finder.cheapest(problem.evs, sample[at], {.length = kNoOption});
      for (std::uint16_t rank = 0; const options::Option& option : list) {
        columns_[option.site].rank[at] = rank++;
        cost[option.site * sampled_ + at] = static_cast<float>(option.cost);
        charge_h[option.site * sampled_ + at] = static_cast<float>(option.charge_h);
      }
      if (list.empty()) continue;
      sessions[at] = {0, sample[at], options::time_of_day(list[0].arrive_h), list[0].charge_h};
    }
  });
  runtime.for_each(columns_.size(), [&](std::size_t pool, int) {
    Column& column = columns_[pool];
    column.cost_unit = in_units(std::span(cost).subspan(pool * sampled_, sampled_), column.cost);
    column.charge_unit_h =
        in_units(std::span(charge_h).subspan(pool * sampled_, sampled_), column.charge);
  });
  std::erase_if(sessions, [](const Session& session) { return session.day < 0; });
  queues_ = QueueTable(std::move(sessions), problem.limits.limits_waits());
}

Allocation Surrogate::estimate(std::span<const OpenPool> open) {
  // One less than no option, so that an EV with none open matches no pool.
  std::ranges::fill(best_rank_, kNoOption - 1);
  std::uint16_t* best = best_rank_.data();
  const std::size_t count = sampled_;
  for (const OpenPool& it : open) {
    vectorised([=, rank = columns_[it.pool].rank.data()]() EVOPT_INLINE {
      for (std::size_t at = 0; at < count; ++at) best[at] = std::min(+best[at], +rank[at]);
    });
  }
  std::vector<Station> stations;
  stations.reserve(open.size());
  double travel_cost = problem_.costs.of_unserved(static_cast<double>(count));
  for (const auto& [pool, capacity] : open) {
    const Column& column = columns_[pool];
    const auto [served, cost, charge] = vectorised([&]() EVOPT_INLINE {
      const std::uint16_t *rank = column.rank.data(), *its_cost = column.cost.data(),
                          *its_charge = column.charge.data();
      std::uint16_t evs = 0;
      std::uint32_t costs = 0, charges = 0;
      for (std::size_t at = 0; at < count; ++at) {
        const std::uint16_t here = rank[at] == best[at] ? UINT16_MAX : 0;
        evs -= here;
        costs += static_cast<std::uint16_t>(its_cost[at] & here);
        charges += static_cast<std::uint16_t>(its_charge[at] & here);
      }
      return std::tuple(evs, costs, charges);
    });
    travel_cost += cost * column.cost_unit - problem_.costs.of_unserved(served);
    const double evs = served * evs_per_sampled_;
    const double work_h = charge * column.charge_unit_h * evs_per_sampled_;
    stations.emplace_back(
        problem_, pool, capacity, work_h, [this, evs, work_h](std::int32_t chargers) {
          const auto [mean_h, long_h] = queues_.waits(evs, work_h, chargers);
          const double excess_h = std::max(0.0, long_h - problem_.limits.p95_wait_h);
          return problem_.costs.of_time(evs * mean_h + kExcessWeight * evs * excess_h);
        });
  }
  Allocation sized = allocate(pointers(stations), problem_.limits, problem_.costs.daily_share,
                              capital_multiplier_);
  capital_multiplier_ = sized.multipliers.capital;  // the next set is likely to be much the same
  sized.cost += travel_cost * evs_per_sampled_;
  return sized;
}

}  // namespace evopt::integrated
