#include "methods/integrated/site_sets.hpp"

#include "charging/options/finder.hpp"

namespace evopt::integrated {

namespace {

// With fewer open pools, trying each of them is quicker than a Finder's bounds.
constexpr std::size_t kWorthAFinder = 48;

}  // namespace

SiteSets::SiteSets(const options::ChargingModel& model, const IntegratedProblem& problem)
    : model_(model), problem_(problem) {
  for (std::size_t site = 0; site < problem.sites(); ++site) {
    if (problem.exists(site)) existing_.push_back(static_cast<std::int32_t>(site));
  }
}

std::vector<OpenPool> SiteSets::pools(const SiteSet& sites) const {
  SiteSet open = existing_;
  open.insert(open.end(), sites.begin(), sites.end());
  const auto pool_of = [&](std::int32_t site) { return problem_.pool_of[site]; };
  std::ranges::sort(open, {}, [&](std::int32_t site) { return std::pair(pool_of(site), site); });
  std::vector<OpenPool> found;
  found.reserve(open.size());
  for (auto first = open.begin(); first != open.end();) {
    const auto last = std::ranges::upper_bound(first, open.end(), pool_of(*first), {}, pool_of);
    found.push_back({static_cast<std::size_t>(pool_of(*first)),
                     PoolCapacity(problem_, std::span(first, last), problem_.limits.budget)});
    first = last;
  }
  return found;
}

bool SiteSets::within_limits(const SiteSet& sites, std::span<const OpenPool> open) const {
  double capital = 0;  // added up as least_capital does
  for (const OpenPool& it : open) capital += it.capacity.capital(it.capacity.fewest());
  return capital <= problem_.limits.budget && problem_.has_room_for(sites);
}

double SiteSets::cover_penalty(std::span<const OpenPool> open) const {
  CoverTally covers(problem_.limits);
  for (const OpenPool& it : open) covers.open(it.pool);
  return covers.penalty();
}

Allocation SiteSets::evaluate(const SiteSet& sites, const Allocation& guess,
                              const Runtime& runtime) const {
  const std::vector<OpenPool> open = pools(sites);
  std::vector<std::uint8_t> is_open(model_.sites());
  for (const OpenPool& it : open) is_open[it.pool] = 1;
  options::Finder finder(model_);
  const auto cheapest = [&](std::size_t ev) {
    options::Option best{options::kNever, 0, 0, -1};
    if (open.size() >= kWorthAFinder) {
      const auto list = finder.cheapest(problem_.evs, ev, {SIZE_MAX, is_open, 1});
      return finder.reached_end() ? list.back() : best;
    }
    const options::Trip trip = model_.trip(problem_.evs, ev);
    for (const OpenPool& it : open) {
      const options::Stop stop = trip.stop(it.pool);
      const double cost = stop_cost(model_.value_of_time(), stop.charge_h, stop.detour_h);
      if (stop.feasible & (cost < best.cost)) {
        best = {cost, stop.arrive_h, stop.charge_h, static_cast<std::int32_t>(it.pool)};
      }
    }
    return best;
  };

  std::vector<std::vector<Session>> sessions(model_.sites());
  double travel_cost = 0;
  for (std::int32_t day = 0, ev = 0; static_cast<std::size_t>(day) < problem_.days(); ++day) {
    for (; ev < problem_.day_start[day + 1]; ++ev) {
      if (ev % 4096 == 0) runtime.poll();
      const options::Option option = cheapest(ev);
      travel_cost += option.site < 0 ? problem_.costs.unserved : option.cost;
      if (option.site < 0) continue;
      sessions[option.site].push_back(
          {day, ev, options::time_of_day(option.arrive_h), option.charge_h});
    }
  }
  std::vector<Station> stations;
  for (const auto& [pool, capacity] : open) {
    sort_sessions(sessions[pool]);
    stations.emplace_back(problem_, pool, capacity, std::move(sessions[pool]));
    stations.back().start_sizing_at(guess.chargers[stations.size() - 1]);
  }
  Allocation sized = allocate(pointers(stations), problem_.limits, problem_.costs.daily_share,
                              guess.multipliers.capital);
  sized.cost += travel_cost / static_cast<double>(problem_.days()) + cover_penalty(open);
  return sized;
}

std::vector<std::int32_t> SiteSets::by_site(const SiteSet& sites, const Allocation& sized) const {
  std::vector<std::int32_t> chargers(problem_.sites());
  std::size_t at = 0;
  for (const OpenPool& it : pools(sites)) it.capacity.split(sized.chargers[at++], chargers);
  return chargers;
}

}  // namespace evopt::integrated
