#include "traffic/assignment.hpp"

#include <algorithm>

#include "common/random.hpp"

namespace evopt::traffic {
namespace {

using paths::Delays;
using paths::Ints;

// The first pass cannot see queues coming, so it routes no further ahead than this many slots.
constexpr int kLongestFirstSpan = 6;
// The most that a vehicle's chance of moving can be, for each unit of eagerness.
constexpr double kLargestSaving = 0.15;

Delays mean_delays(const Loaded& loaded, const paths::Graph& graph, const Supply& supply) {
  constexpr double kBinH = 1.0 / paths::kBinsPerHour;
  const std::size_t links = graph.links.size();
  Delays delays(loaded.bins, links);
  // By link: the delay of one who followed all earlier vehicles, entering in the middle of the bin.
  std::vector<double> behind_h(links, 0.0);
  for (std::size_t bin = 0; bin < loaded.bins; ++bin) {
    for (std::size_t link = 0; link < links; ++link) {
      const auto [vehicles, total_h] = loaded.passages[bin * links + link];
      double delay_h = vehicles > 0 ? total_h / static_cast<float>(vehicles) : behind_h[link];
      // The searches rely on this: entering later never means leaving earlier.
      if (bin > 0) delay_h = std::max({0.0, delay_h, delays.at(bin - 1, link) - kBinH});
      delays.at(bin, link) = static_cast<float>(delay_h);
      const double later_half_h = 0.5 * vehicles * supply.headway_h(graph.given_as[link]);
      behind_h[link] = delay_h + later_half_h - kBinH;
    }
  }
  return delays;
}

template <class Value>
auto in_given_order(const paths::Graph& graph, std::size_t bins, Value value) {
  const std::size_t links = graph.links.size();
  std::vector<decltype(value(0))> table(bins * links);
  for (std::size_t row = 0; row < table.size(); row += links) {
    for (std::size_t link = 0; link < links; ++link) {
      table[row + graph.given_as[link]] = value(row + link);
    }
  }
  return table;
}

}  // namespace

Assignment::Assignment(const paths::Roads& roads, const Supply& supply,
                       const paths::Journeys& vehicles)
    : graph_(roads),
      supply_(supply),
      vehicles_(vehicles),
      book_(vehicles, graph_.zones()),
      pace_(graph_, vehicles) {
  require(std::is_sorted(vehicles.depart_h.begin(), vehicles.depart_h.end()),
          "the vehicles are not in order of departure");
  for (const paths::Reals values : {supply.capacity_per_h, supply.storage}) {
    require(values.size() == graph_.links.size(), "the link arrays differ in length");
    for (const double value : values) require(value > 0, "a capacity or storage is not above 0");
  }
}

void Assignment::append_fastest(std::int32_t vehicle, paths::Searcher& searcher,
                                std::vector<Word>& words) const {
  searcher.tree.trace(graph_.zone_node[vehicles_.destination[vehicle]], searcher.path);
  pack_route(graph_, graph_.zone_node[vehicles_.origin[vehicle]], searcher.path, words);
}

// Sending everyone down the free-flow paths would start from jams that take many passes to undo.
void Assignment::route_while_loading(Loading& loading, const Runtime& runtime) {
  Delays seen(1, graph_.links.size());
  std::vector<Worker> workers(runtime.jobs(), Worker{{paths::Tree(graph_, seen)}});
  std::vector<int> routed_until(graph_.zones(), 0);
  std::vector<Run> runs;
  for (int slot = 0; slot < kSlots; ++slot) {
    const double start_h = static_cast<double>(slot) / paths::kBinsPerHour;
    // A step short, so that rounding cannot let a vehicle leave before it has a route.
    loading.run_until(start_h - 0.5 / kStepsPerHour, runtime);
    const Queues queues = loading.queues();
    for (std::size_t link = 0; link < graph_.links.size(); ++link) {
      seen.at(0, link) = queues.delay_h[link];
    }
    int span = kLongestFirstSpan;
    for (int later = slot; later < std::min(kSlots, slot + span); ++later) {
      span = std::min(span, later - slot + pace_.span(later, queues.delay_share));
    }
    runs.clear();
    for (std::int32_t origin = 0; origin < std::ssize(routed_until); ++origin) {
      if (routed_until[origin] > slot) continue;
      // Zones take turns, or all would make for the same empty road at once.
      routed_until[origin] = std::min(kSlots, slot + span - (slot + origin) % span);
      runs.push_back({origin, slot, routed_until[origin]});
    }
    runtime.for_each(runs.size(), [&](std::size_t task, int index) {
      Worker& worker = workers[index];
      book_.list(runs[task], worker.members);
      if (worker.members.empty()) return;
      worker.searcher.grow(graph_, vehicles_, worker.members, start_h);
      book_.rewrite(runs[task], [&](std::int32_t vehicle, std::vector<Word>& words) {
        append_fastest(vehicle, worker.searcher, words);
      });
    });
  }
}

void Assignment::load(const Runtime& runtime) {
  Loading loading(graph_, supply_, vehicles_, book_.routes());
  if (loadings_ == 0) route_while_loading(loading, runtime);
  loaded_ = loading.finish(runtime);
  delays_ = mean_delays(loaded_, graph_, supply_);
  ++loadings_;
}

double Assignment::time_on_route(std::int32_t vehicle, double depart_h,
                                 const paths::Tree& tree) const {
  std::int32_t node = graph_.zone_node[vehicles_.origin[vehicle]];
  RouteReader route(book_.routes()[vehicle]);
  std::int32_t link = route.next_link(graph_, node);
  // As far as the route follows the tree, its time is known.
  for (; link != paths::kNone; link = route.next_link(graph_, node)) {
    const std::int32_t next = graph_.links[link].to;
    if (!tree.reaches(next) || tree.last_link(next) != link) break;
    node = next;
  }
  double clock_h = depart_h + tree.time_h(node);
  for (; link != paths::kNone; link = route.next_link(graph_, graph_.links[link].to)) {
    clock_h = delays_.exit_h(graph_, link, clock_h);
  }
  return clock_h - depart_h;
}

int Assignment::period_end(int begin) const {
  const std::size_t links = graph_.links.size();
  const auto span_at = [&](int slot) {
    double delay_h = 0;
    double free_flow_h = paths::kTieH;
    const std::size_t bin = std::min<std::size_t>(slot + 1, loaded_.bins - 1);
    for (std::size_t link = 0; link < links; ++link) {
      const Passages& passages = loaded_.passages[bin * links + link];
      delay_h += passages.delay_h;
      free_flow_h += passages.vehicles * graph_.links[link].free_flow_h;
    }
    return pace_.span(slot, delay_h / free_flow_h);
  };
  int end = begin + 1;
  for (int span = span_at(begin); end < kSlots; ++end) {
    span = std::min(span, span_at(end));
    if (end - begin >= span) break;
  }
  return end;
}

// Books the move to the tree's path, if the forecast says that it would save enough.
bool Assignment::try_fastest(std::int32_t vehicle, double least_saving_h, const Forecast& forecast,
                             Worker& worker) const {
  RouteReader route(book_.routes()[vehicle]);
  std::int32_t node = graph_.zone_node[vehicles_.origin[vehicle]];
  worker.old_path.clear();
  for (std::int32_t link; (link = route.next_link(graph_, node)) != paths::kNone;) {
    worker.old_path.push_back(link);
    node = graph_.links[link].to;
  }
  worker.searcher.tree.trace(node, worker.searcher.path);
  const std::size_t booked = worker.changes.size();
  const double depart_h = vehicles_.depart_h[vehicle];
  const double old_h = forecast.drive(worker.old_path, depart_h, -1, worker.changes);
  const double new_h = forecast.drive(worker.searcher.path, depart_h, 1, worker.changes);
  if (old_h - new_h > least_saving_h) return true;
  worker.changes.resize(booked);
  return false;
}

Assignment::Totals Assignment::reroute_run(const Run& run, double eagerness,
                                           const Forecast& forecast, Worker& worker) {
  book_.list(run, worker.members);
  if (worker.members.empty()) return {};
  const paths::Tree& tree = worker.searcher.tree;
  Random random(loadings_, run.begin * graph_.zones() + run.origin);
  // A new moment each time, or routes would be fitted to the very moment that tests them.
  const double depart_h = vehicles_.depart_h[worker.members[random.below(worker.members.size())]];
  worker.searcher.grow(graph_, vehicles_, worker.members, depart_h);
  Totals totals;
  double credit = random.uniform();
  book_.rewrite(run, [&](std::int32_t vehicle, std::vector<Word>& words) {
    const double fastest_h = tree.time_h(graph_.zone_node[vehicles_.destination[vehicle]]);
    if (fastest_h == paths::kNever) return;
    totals.fastest_h += fastest_h;
    const double excess_h = time_on_route(vehicle, depart_h, tree) - fastest_h;
    if (excess_h <= paths::kTieH) return;
    totals.excess_h += excess_h;
    // Systematic sampling moves the intended number of vehicles, give or take one.
    credit += eagerness * std::min(kLargestSaving, excess_h / (fastest_h + excess_h));
    if (credit < 1) return;
    credit -= 1;
    if (try_fastest(vehicle, random.uniform() * excess_h, forecast, worker)) {
      append_fastest(vehicle, worker.searcher, words);
    }
  });
  return totals;
}

double Assignment::reroute(double eagerness, const Runtime& runtime) {
  require(loadings_ > 0, "nothing has been loaded");
  std::vector<Worker> workers(runtime.jobs(), Worker{{paths::Tree(graph_, delays_)}});
  Forecast forecast(graph_, supply_, loaded_, delays_);
  std::vector<Totals> totals(graph_.zones());
  for (int begin = 0, end = 0; begin < kSlots; begin = end) {
    end = period_end(begin);
    forecast.advance(begin);
    runtime.for_each(graph_.zones(), [&](std::size_t origin, int worker) {
      const Run run{static_cast<std::int32_t>(origin), begin, end};
      totals[origin] += reroute_run(run, eagerness, forecast, workers[worker]);
    });
    for (Worker& worker : workers) {
      forecast.apply(worker.changes);
      worker.changes.clear();
    }
  }
  Totals sum;
  for (const Totals& part : totals) sum += part;
  return sum.excess_h / std::max(sum.fastest_h, paths::kTieH);
}

std::vector<float> Assignment::delay_h() const {
  return in_given_order(graph_, loaded_.bins,
                        [&](std::size_t cell) { return delays_.values()[cell]; });
}

std::vector<std::uint32_t> Assignment::entries() const {
  return in_given_order(graph_, loaded_.bins,
                        [&](std::size_t cell) { return loaded_.passages[cell].vehicles; });
}

}  // namespace evopt::traffic
