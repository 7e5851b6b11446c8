#include "charging/options/matrix.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace evopt::options {

namespace {

constexpr std::size_t kBlock = 2048, kAhead = 8;

}  // namespace

Rows list_options(const ChargingModel& model, const Evs& evs, const ListEnd& end,
                  const Surcharge& surcharge, const Runtime& runtime) {
  model.check(evs);
  require(end.length > 0 && end.open_sites > 0, "a list ends before it starts");
  require(end.open.empty() || end.open.size() == model.sites(), "the open flags are not by site");
  require(surcharge.per_h.empty() || surcharge.per_h.size() == model.sites(),
          "the surcharge is not by site");
  for (const double per_h : surcharge.per_h) require(per_h >= 0, "a surcharge is negative");

  Rows rows;
  rows.start.resize(evs.size() + 1);
  rows.rest_cost.resize(evs.size());
  const std::vector<std::int32_t> order = listing_order(evs, model.blocks().is_packed());
  std::vector<Rows> parts(evs.size() / kBlock + 1);
  runtime.for_blocks(evs.size(), kBlock, [&](std::size_t first, std::size_t last, int) {
    Finder finder(model, surcharge);
    Rows part;
    for (std::size_t at = first; at < last; ++at) {
      if (at % 64 == 0) runtime.poll();
      const std::size_t ev = order[at];
      finder.expect(evs, order[std::min(at + 1, last - 1)]);
      const auto options = finder.cheapest(evs, ev, end);
      rows.rest_cost[ev] = finder.reached_end() ? options.back().cost : kNever;
      rows.start[ev + 1] = std::ssize(options) - finder.reached_end();
      for (const Option& option : options.first(rows.start[ev + 1])) {
        part.site.push_back(option.site);
        part.cost.push_back(option.cost);
      }
    }
    parts[first / kBlock] = part;  // a copy has no spare room
  });
  std::partial_sum(rows.start.begin(), rows.start.end(), rows.start.begin());
  rows.site.resize(rows.start.back());
  rows.cost.resize(rows.start.back());
  runtime.for_blocks(evs.size(), kBlock, [&](std::size_t first, std::size_t last, int) {
    const Rows& part = parts[first / kBlock];
    for (std::size_t at = first, from = 0; at < last; ++at) {
      for (auto to = rows.start[order[at]]; to < rows.start[order[at] + 1]; ++to, ++from) {
        rows.site[to] = part.site[from];
        rows.cost[to] = part.cost[from];
      }
    }
  });
  return rows;
}

std::vector<std::int32_t> cheapest_sites(const ChargingModel& model, const Evs& evs,
                                         const Runtime& runtime) {
  model.check(evs);
  const std::vector<std::int32_t> order = listing_order(evs, model.blocks().is_packed());
  std::vector<std::int32_t> sites(evs.size());
  runtime.for_blocks(evs.size(), kBlock, [&](std::size_t begin, std::size_t end, int) {
    Finder finder(model);
    for (std::size_t at = begin; at < end; ++at) {
      const std::size_t ev = order[at];
      finder.expect(evs, order[std::min(at + 1, end - 1)]);
      const auto options = finder.cheapest(evs, ev, {.length = 1});
      sites[ev] = options.empty() ? -1 : options.front().site;
    }
  });
  return sites;
}

Visits visits_at(const ChargingModel& model, const Evs& evs, std::span<const std::int32_t> site,
                 const Runtime& runtime) {
  model.check(evs);
  require(site.size() == evs.size(), "there is not one site an EV");
  require_indices(site, model.sites(), "no such site", -1);
  const std::vector<double> unserved(evs.size(), std::nan(""));
  Visits visits{unserved, unserved, unserved, unserved, unserved, unserved};
  runtime.for_blocks(evs.size(), kBlock, [&](std::size_t begin, std::size_t end, int) {
    for (std::size_t ev = begin; ev < end; ++ev) {
      if (ev + kAhead < end) model.expect(evs, ev + kAhead);
      if (site[ev] < 0) continue;
      const Stop stop = model.trip(evs, ev).stop(site[ev]);
      require(stop.feasible, "an EV is sent to a site that it cannot use");
      visits.arrive_h[ev] = time_of_day(stop.arrive_h);
      visits.energy_kwh[ev] = stop.energy_kwh;
      visits.charge_h[ev] = stop.charge_h;
      visits.detour_h[ev] = stop.detour_h;
      visits.arrive_soc[ev] = stop.arrive_soc;
      visits.leave_soc[ev] = stop.leave_soc;
    }
  });
  return visits;
}

std::vector<std::uint8_t> reach_a_site(const ChargingModel& model, const Evs& evs,
                                       const Runtime& runtime) {
  model.check(evs);
  std::vector<std::uint8_t> reaches(evs.size());
  runtime.for_blocks(evs.size(), kBlock, [&](std::size_t begin, std::size_t end, int) {
    for (std::size_t ev = begin; ev < end; ++ev) {
      const Trip trip = model.trip(evs, ev);
      for (std::size_t site = 0; site < model.sites() && !reaches[ev]; ++site) {
        reaches[ev] = trip.in_reach(site);
      }
    }
  });
  return reaches;
}

}  // namespace evopt::options
