#include "traffic/assignment.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "common/random.hpp"

namespace evopt::traffic {
namespace {

using paths::Delays;
using paths::Ints;

// The gap is measured on about this many vehicles at most, with about this many searches.
constexpr std::size_t kGapVehicles = 1'000'000;
constexpr double kGapSearches = 10'000;
constexpr std::size_t kGapBlock = 4096;
// Free-flow times are kept in single precision.
constexpr double kRounding = 1e-6;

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
      delays.set(bin, link, static_cast<float>(delay_h));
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

Assignment::Assignment(const paths::Roads& roads, const Supply& link_supply,
                       const paths::Journeys& journeys, const Runtime& runtime)
    : graph(roads),
      supply(link_supply),
      vehicles(journeys),
      batches(vehicles, graph.zones(), kSlots),
      to_go(graph, runtime),
      book(graph, vehicles, runtime) {
  require(std::is_sorted(vehicles.depart_h.begin(), vehicles.depart_h.end()),
          "the vehicles are not in order of departure");
  for (const paths::Reals values : {supply.capacity_per_h, supply.storage}) {
    require(values.size() == graph.links.size(), "the link arrays differ in length");
    for (const double value : values) require(value > 0, "a capacity or storage is not above 0");
  }
}

void Assignment::record(Loaded day) {
  loaded = std::move(day);
  delays = mean_delays(loaded, graph, supply);
  ++loadings;
}

// No route saves a vehicle more than its time over free flow. So vehicles are drawn for a search
// in proportion to that loss, and each stands for as much loss as lies between two draws.
double Assignment::relative_gap(const Runtime& runtime) const {
  require(loadings > 0, "nothing has been loaded");
  // A sampled vehicle's time on its present route, and how much of that is over free flow.
  struct Driven {
    std::int32_t vehicle;
    double time_h;
    double loss_h;
  };
  const std::size_t stride = vehicles.size() / kGapVehicles + 1;
  std::vector<Driven> sample(vehicles.size() / stride);
  runtime.for_blocks(sample.size(), kGapBlock, [&](std::size_t begin, std::size_t end, int) {
    Random random(loadings, begin);
    for (std::size_t place = begin; place < end; ++place) {
      const auto vehicle = static_cast<std::int32_t>(place * stride + random.below(stride));
      double clock_h = vehicles.depart_h[vehicle];
      book.follow(vehicle,
                  [&](std::int32_t link) { clock_h = delays.exit_h(graph, link, clock_h); });
      const double time_h = clock_h - vehicles.depart_h[vehicle];
      const double loss_h = time_h - book.free_flow_h(vehicle);
      sample[place] = {vehicle, time_h, loss_h > kRounding * time_h ? loss_h : 0};
    }
  });
  double total_h = 0;
  double between_draws_h = paths::kTieH;
  for (const Driven& driven : sample) {
    total_h += driven.time_h;
    between_draws_h += driven.loss_h / kGapSearches;
  }
  std::vector<Driven> drawn;
  double credit_h = 0;
  for (const Driven& driven : sample) {
    credit_h += std::min(driven.loss_h, between_draws_h);
    if (credit_h < between_draws_h) continue;
    credit_h -= between_draws_h;
    drawn.push_back(driven);
  }

  std::vector finders(runtime.jobs(), paths::Finder(graph, delays, &to_go, vehicles));
  std::vector<double> excess_h(drawn.size(), 0.0);
  runtime.for_each(drawn.size(), [&](std::size_t draw, int worker) {
    const Driven& driven = drawn[draw];
    const double depart_h = vehicles.depart_h[driven.vehicle];
    finders[worker].find(
        Ints(&driven.vehicle, 1), [&](std::size_t) { return driven.time_h * (1 - kRounding); },
        [&](std::size_t, Ints links) {
          if (links.empty()) return;
          const double saving_h = driven.time_h - delays.drive_h(graph, links, depart_h);
          excess_h[draw] = saving_h * std::max(1.0, between_draws_h / driven.loss_h);
        });
  });
  const double all_excess_h = std::accumulate(excess_h.begin(), excess_h.end(), 0.0);
  return all_excess_h / std::max(total_h - all_excess_h, paths::kTieH);
}

std::vector<float> Assignment::delay_h() const {
  return in_given_order(graph, loaded.bins,
                        [&](std::size_t cell) { return delays.values()[cell]; });
}

std::vector<std::uint32_t> Assignment::entries() const {
  return in_given_order(graph, loaded.bins,
                        [&](std::size_t cell) { return loaded.passages[cell].vehicles; });
}

}  // namespace evopt::traffic
