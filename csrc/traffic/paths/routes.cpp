#include "traffic/paths/routes.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "traffic/paths/finder.hpp"

namespace evopt::paths {
namespace {

// By node, the node of the nearest zone; itself where no zone reaches it.
std::vector<std::int32_t> nearest_zone_nodes(const Graph& graph) {
  const Delays none(0, 0);
  Tree tree(graph, none);
  tree.grow(graph.zone_node, 0, {});
  std::vector<std::int32_t> nearest(graph.nodes());
  std::vector<std::int32_t> path;
  for (std::int32_t node = 0; node < static_cast<std::int32_t>(graph.nodes()); ++node) {
    tree.trace(node, path);
    nearest[node] = path.empty() ? node : graph.links[path.front()].from;
  }
  return nearest;
}

}  // namespace

Trajectories trace_trips(const Roads& roads, std::span<const float> delay_h,
                         const Journeys& journeys, int periods, const Runtime& runtime) {
  const Graph graph(roads);
  const Delays delays(graph, delay_h);
  std::vector<std::vector<std::int32_t>> paths(journeys.size());
  for_each_path(graph, delays, journeys, periods, runtime, [&](std::int32_t trip, Ints links, int) {
    paths[trip].assign(links.begin(), links.end());
  });

  Trajectories result;
  result.start.push_back(0);
  for (const auto& path : paths) result.start.push_back(result.start.back() + std::ssize(path) + 1);
  result.node.resize(result.start.back());
  result.clock_h.resize(result.start.back());
  runtime.for_blocks(paths.size(), 1024, [&](std::size_t begin, std::size_t end, int) {
    for (std::size_t trip = begin; trip < end; ++trip) {
      std::int64_t point = result.start[trip];
      result.node[point] = graph.zone_node[journeys.origin[trip]];
      result.clock_h[point] = journeys.depart_h[trip];
      for (const std::int32_t link : paths[trip]) {
        ++point;
        result.node[point] = graph.links[link].to;
        result.clock_h[point] = delays.exit_h(graph, link, result.clock_h[point - 1]);
      }
    }
  });
  return result;
}

std::vector<double> count_crossings(const Roads& roads, std::span<const float> delay_h,
                                    const Journeys& journeys, int periods, const Runtime& runtime) {
  const Graph graph(roads);
  const Delays delays(graph, delay_h);
  const auto nearest = nearest_zone_nodes(graph);
  // The trips that have touched a zone. It remembers the last, so that none is counted twice.
  struct Tally {
    std::int32_t trips = 0;
    std::int32_t last_trip = kNone;
  };
  std::vector tallies(runtime.jobs(), std::vector<Tally>(graph.nodes()));
  for_each_path(graph, delays, journeys, periods, runtime,
                [&](std::int32_t trip, Ints links, int worker) {
                  const auto touch = [&](std::int32_t node) {
                    Tally& tally = tallies[worker][nearest[node]];
                    tally = {tally.trips + (tally.last_trip != trip), trip};
                  };
                  touch(graph.zone_node[journeys.origin[trip]]);
                  for (const std::int32_t link : links) touch(graph.links[link].to);
                });
  std::vector<double> crossings(graph.zones(), 0.0);
  for (const auto& tally : tallies) {
    for (std::size_t zone = 0; zone < graph.zones(); ++zone) {
      crossings[zone] += tally[graph.zone_node[zone]].trips;
    }
  }
  return crossings;
}

std::vector<double> count_near_crossings(Reals time_h, std::size_t zones, Ints period,
                                         const Journeys& journeys, double detour_share,
                                         const Runtime& runtime) {
  require(zones > 0 && time_h.size() % zones == 0 && time_h.size() / zones % zones == 0,
          "the skims are not periods x zones x zones");
  journeys.validate(zones);
  require(period.size() == journeys.size(), "period and the trips differ in length");
  require_indices(period, time_h.size() / zones / zones, "a period is out of range");

  // Trips to one destination share a column, which is slow to read and so is copied once.
  const auto column_of = [&](std::size_t trip) {
    return period[trip] * zones * zones + journeys.destination[trip];
  };
  std::vector<std::size_t> order(journeys.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](auto a, auto b) { return column_of(a) < column_of(b); });

  std::vector counts(runtime.jobs(), std::vector<double>(zones, 0.0));
  runtime.for_blocks(order.size(), 512, [&](std::size_t begin, std::size_t end, int worker) {
    std::vector<double> onward_h(zones);
    double* count = counts[worker].data();
    for (std::size_t place = begin; place < end; ++place) {
      const std::size_t trip = order[place];
      if (place == begin || column_of(trip) != column_of(order[place - 1])) {
        for (std::size_t zone = 0; zone < zones; ++zone) {
          onward_h[zone] = time_h[column_of(trip) + zone * zones];
        }
      }
      const std::int32_t origin = journeys.origin[trip];
      const std::int32_t destination = journeys.destination[trip];
      const double* outward_h = time_h.data() + (period[trip] * zones + origin) * zones;
      const double direct_h = outward_h[destination];
      const double limit_h = std::isfinite(direct_h) ? direct_h * (1 + detour_share) : -1;
      const double at_origin = count[origin];
      const double at_destination = count[destination];
      for (std::size_t zone = 0; zone < zones; ++zone) {
        count[zone] += outward_h[zone] + onward_h[zone] <= limit_h ? 1.0 : 0.0;
      }
      count[origin] = at_origin + 1;
      count[destination] = at_destination + 1;
    }
  });
  for (std::size_t worker = 1; worker < counts.size(); ++worker) {
    for (std::size_t zone = 0; zone < zones; ++zone) counts[0][zone] += counts[worker][zone];
  }
  return counts[0];
}

std::vector<double> load_all_or_nothing(const Roads& roads, const Journeys& journeys, Reals count,
                                        Ints group, std::size_t groups, const Runtime& runtime) {
  // Sums of fractions depend on their order.
  require(runtime.jobs() == 1, "all-or-nothing loading runs on one thread");
  require(count.size() == journeys.size() && group.size() == journeys.size(),
          "the trip arrays differ in length");
  require(groups < INT32_MAX, "there are too many groups");
  require_indices(group, groups, "a group is out of range");
  const Graph graph(roads);
  std::vector<double> volume(graph.links.size() * groups, 0.0);
  for_each_path(graph, Delays(0, 0), journeys, 1, runtime, [&](std::int32_t trip, Ints links, int) {
    for (const std::int32_t link : links) {
      volume[graph.given_as[link] * groups + group[trip]] += count[trip];
    }
  });
  return volume;
}

}  // namespace evopt::paths
