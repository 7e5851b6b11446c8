#include "integrated/informed_days.hpp"

#include <numeric>

#include "integrated/allocation.hpp"
#include "replay/informed.hpp"

namespace evopt::integrated {

InformedDays::InformedDays(const options::ChargingModel& model, const Problem& problem)
    : problem_(problem), preferences_(model, problem.evs, 8) {
  problem.check(model);
  for (std::size_t day = 0; day < problem.days(); ++day) {
    order_.push_back(
        replay::departure_order(problem.evs, problem.day_start[day], problem.day_start[day + 1]));
  }
}

std::vector<Station> InformedDays::simulate(std::span<const std::int32_t> chargers,
                                            double& travel_cost, const Runtime& runtime) {
  const std::size_t days = problem_.days(), sites = problem_.sites();
  std::vector<std::int32_t> rank(problem_.evs.size());
  std::vector<std::vector<Stay>> stays(days * sites);
  std::vector<double> travel(days);
  runtime.for_each(days, [&](std::size_t day, int) {
    replay::choose_informed(preferences_, order_[day], chargers, rank, runtime);
    double total = 0;
    for (const std::int32_t ev : order_[day]) {
      if (rank[ev] < 0) {
        total += problem_.unserved_cost;
        continue;
      }
      const options::Option& option = preferences_.known(ev)[rank[ev]];
      total += option.cost;
      stays[day * sites + option.site].push_back({static_cast<std::int32_t>(day), ev,
                                                  options::time_of_day(option.arrive_h),
                                                  option.charge_h});
    }
    travel[day] = total;
    for (auto& queue : std::span(stays).subspan(day * sites, sites)) {
      std::sort(queue.begin(), queue.end());
    }
  });
  travel_cost = std::accumulate(travel.begin(), travel.end(), 0.0) / static_cast<double>(days);

  std::vector<Station> stations;
  for (std::size_t site = 0; site < sites; ++site) {
    if (chargers[site] <= 0) continue;
    std::vector<Stay> pooled;
    for (std::size_t day = 0; day < days; ++day) {
      const auto& queue = stays[day * sites + site];
      pooled.insert(pooled.end(), queue.begin(), queue.end());
    }
    stations.emplace_back(problem_, preferences_.model().value_of_time(), site, std::move(pooled),
                          chargers[site]);
  }
  return stations;
}

double InformedDays::cost(std::span<const std::int32_t> chargers, const Runtime& runtime) {
  double total = 0;
  for (Station& station : simulate(chargers, total, runtime)) {
    const std::int32_t count = chargers[station.site()];
    total += problem_.daily_share * station.capital(count) + station.queue_cost(count);
  }
  return total;
}

std::vector<std::int32_t> InformedDays::resize(std::span<const std::int32_t> chargers,
                                               double markup, const Runtime& runtime) {
  require(markup > 0, "the markup is not positive");
  double travel_cost = 0;
  std::vector<Station> stations = simulate(chargers, travel_cost, runtime);
  std::vector<Station*> open;
  for (Station& station : stations) open.push_back(&station);
  const double price = markup * problem_.daily_share;
  const Allocation sized = allocate(open, price, problem_.budget, price);
  require(sized.chargers.size() == open.size(), "the stations alone are over budget");
  std::vector<std::int32_t> resized(chargers.size());
  for (std::size_t at = 0; at < open.size(); ++at) resized[open[at]->site()] = sized.chargers[at];
  return resized;
}

}  // namespace evopt::integrated
