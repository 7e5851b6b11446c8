#include "traffic/loading.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace evopt::traffic {
namespace {

using paths::kBinsPerHour;
using paths::kNone;

constexpr double kStepH = 1.0 / kStepsPerHour;
constexpr std::int64_t kCalendarSteps = 256;
// A link may run this far ahead of its capacity, so that chance bunching is not taken for a queue.
constexpr double kBurstH = kStepH;

// Long enough for a jam to drain toward its real bottlenecks.
constexpr std::int64_t kOverflowSteps = kStepsPerHour / 4;
constexpr std::size_t kLookAhead = 4;

void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__)
  __builtin_prefetch(address);
#endif
}

// Room is freed and taken at any point in a step. A link with less storage than this could not
// carry its capacity, however empty the road ahead.
double least_storage(double capacity_per_h, double free_flow_h) {
  return capacity_per_h * (free_flow_h + 2 * kStepH + kBurstH) + 1;
}

}  // namespace

Loading::Loading(const paths::Graph& graph, const Supply& supply, const paths::Journeys& journeys,
                 std::span<const Word* const> routes)
    : graph_(graph),
      journeys_(journeys),
      routes_(routes),
      links_(graph.links.size()),
      calendar_(kCalendarSteps),
      waits_for_(graph.links.size(), kNone),
      overflows_until_(graph.links.size(), 0) {
  for (std::size_t index = 0; index < links_.size(); ++index) {
    const double capacity_per_h = supply.capacity_per_h[graph.given_as[index]];
    Link& link = links_[index];
    link.free_flow_h = graph.links[index].free_flow_h;
    link.headway_h = supply.headway_h(graph.given_as[index]);
    const double storage = std::max(supply.storage[graph.given_as[index]],
                                    least_storage(capacity_per_h, link.free_flow_h));
    link.room = static_cast<std::int32_t>(std::ceil(std::min<double>(storage, INT32_MAX)));
    link.before_turns = graph.first_out[graph.links[index].to] - 1;
    link.turn_bits = static_cast<std::uint8_t>(turn_bits(graph, graph.links[index].to));
  }
}

// A link due beyond the calendar wakes early, finds nothing to do, and is put back.
inline void Loading::wake(std::int32_t index, double clock_h) {
  const double latest = static_cast<double>(step_ + kCalendarSteps - 1);
  const auto step = static_cast<std::int64_t>(std::min(clock_h * kStepsPerHour, latest));
  calendar_[std::max(step, step_) & (kCalendarSteps - 1)].push_back(index);
}

inline void Loading::enter(std::int32_t index, double clock_h, Vehicle vehicle) {
  Link& link = links_[index];
  vehicle.ready_h = clock_h + link.free_flow_h;
  if (vehicle.turns == kSpent) vehicle.turns = routes_[vehicle.id][vehicle.words_read++];
  if (link.queue.empty()) wake(index, vehicle.ready_h);
  link.queue.insert(vehicle);
  link.room -= vehicle.takes_room;
}

void Loading::flush(std::int32_t index) {
  Link& link = links_[index];
  const std::size_t end = (link.bin + 1) * links_.size();
  if (loaded_.passages.size() < end) loaded_.passages.resize(end);
  Passages& total = loaded_.passages[link.bin * links_.size() + index];
  total.vehicles += link.passages.vehicles;
  total.delay_h += link.passages.delay_h;
  link.passages = {};
}

inline void Loading::leave(std::int32_t index, double clock_h) {
  Link& link = links_[index];
  const Vehicle& vehicle = link.queue.front();
  // The nudge keeps a departure on the hour from being rounded into the hour before.
  const auto bin =
      static_cast<std::uint16_t>((vehicle.ready_h - link.free_flow_h) * kBinsPerHour + 1e-9);
  if (bin != link.bin) {
    flush(index);
    link.bin = bin;
  }
  ++link.passages.vehicles;
  link.passages.delay_h += static_cast<float>(clock_h - vehicle.ready_h);
  link.gate_h = std::max(link.gate_h, clock_h - kBurstH) + link.headway_h;
  link.room += vehicle.takes_room;
  link.queue.pop();
}

// Lets go every vehicle that can leave the link in this step.
inline void Loading::discharge(std::int32_t index, bool was_blocked) {
  Link& link = links_[index];
  const double next_step = static_cast<double>(step_ + 1);
  bool moved = !was_blocked;
  for (;;) {
    Vehicle vehicle = link.queue.front();
    const double exit_h = std::max(vehicle.ready_h, link.gate_h);
    if (exit_h * kStepsPerHour >= next_step) return wake(index, exit_h);
    const std::int32_t turn = first_turn(vehicle.turns, link.turn_bits);
    const std::int32_t next = link.before_turns + turn;
    if (turn != kArrive && links_[next].room <= 0 && step_ >= overflows_until_[index]) {
      link.gate_h = next_step * kStepH;
      return (moved ? slowed_ : stalled_).push_back({index, next});
    }
    leave(index, exit_h);
    moved = true;
    const bool emptied = link.queue.empty();
    if (turn == kArrive) {
      ++loaded_.arrived;
      loaded_.vehicle_h += exit_h;
    } else {
      vehicle.turns >>= link.turn_bits;
      vehicle.takes_room = true;
      enter(next, exit_h, vehicle);
    }
    if (emptied) return;
  }
}

void Loading::depart(double until_h) {
  for (; departed_ < journeys_.size() && journeys_.depart_h[departed_] < until_h; ++departed_) {
    if (departed_ + 3 * kLookAhead < routes_.size()) prefetch(routes_[departed_ + 3 * kLookAhead]);
    RouteReader route(routes_[departed_]);
    const std::int32_t first =
        route.next_link(graph_, graph_.zone_node[journeys_.origin[departed_]]);
    if (first == kNone) {
      ++loaded_.arrived;
      continue;
    }
    loaded_.vehicle_h -= journeys_.depart_h[departed_];
    enter(first, journeys_.depart_h[departed_],
          {0, route.word(), static_cast<std::int32_t>(departed_), 1, links_[first].room > 0});
  }
}

// Each blocked link waits for one other. Where that chain runs into a ring, none of it would ever
// move, so for a while its links let vehicles into full links. Other spillback is left alone.
void Loading::break_gridlock() {
  constexpr std::int32_t kLocked = -2;
  for (const auto [link, full_link] : retried_) {
    if (links_[full_link].room <= 0 && step_ >= overflows_until_[link])
      waits_for_[link] = full_link;
  }
  std::vector<std::int32_t> chain;
  for (const Blockage& blockage : retried_) {
    chain.clear();
    std::int32_t link = blockage.link;
    for (; waits_for_[link] >= 0; link = std::exchange(waits_for_[link], kLocked)) {
      chain.push_back(link);
    }
    const bool locked = waits_for_[link] == kLocked;
    for (const std::int32_t member : chain) {
      if (locked) {
        overflows_until_[member] = step_ + kOverflowSteps;
      } else {
        waits_for_[member] = kNone;
      }
    }
  }
  for (const Blockage& blockage : retried_) waits_for_[blockage.link] = kNone;
}

// Fetches, one after another, the three things that a link due soon will read.
inline void Loading::prepare(paths::Ints due) const {
  if (due.size() <= 3 * kLookAhead) return;
  prefetch(&links_[due[3 * kLookAhead]]);
  const Vehicle& front = links_[due[2 * kLookAhead]].queue.front();
  prefetch(&front);
  prefetch(&front + 1);
  const Link& link = links_[due[kLookAhead]];
  const std::int32_t turn = first_turn(link.queue.front().turns, link.turn_bits);
  prefetch(links_.data() + std::max(0, link.before_turns + turn));
}

void Loading::run_step() {
  // Those that have waited longest go first, so that the arms of a merge take turns.
  retried_.swap(stalled_);
  retried_.insert(retried_.end(), slowed_.begin(), slowed_.end());
  stalled_.clear();
  slowed_.clear();
  break_gridlock();
  for (const Blockage& blockage : retried_) {
    discharge(blockage.link, true);
  }
  depart(static_cast<double>(step_ + 1) * kStepH);
  // Links shorter than a step join this list while it is worked through.
  auto& due = calendar_[step_ & (kCalendarSteps - 1)];
  for (std::size_t place = 0; place < due.size(); ++place) {
    prepare(paths::Ints(due).subspan(place));
    discharge(due[place], false);
  }
  due.clear();
  ++step_;
}

void Loading::run_until(double hour, const Runtime& runtime) {
  while (static_cast<double>(step_ + 1) * kStepH <= hour &&
         loaded_.arrived < static_cast<std::int64_t>(journeys_.size())) {
    run_step();
    runtime.poll();
  }
}

Queues Loading::queues() const {
  Queues queues{std::vector<float>(links_.size(), 0.0F)};
  const double now_h = static_cast<double>(step_) * kStepH;
  double delay_h = 0;
  double free_flow_h = paths::kTieH;
  for (std::size_t index = 0; index < links_.size(); ++index) {
    const Link& link = links_[index];
    if (link.queue.empty()) continue;
    const double vehicles = link.queue.size();
    const double to_serve_h = (vehicles - 1) * link.headway_h - link.free_flow_h;
    const double first_has_waited_h = now_h - link.queue.front().ready_h;
    queues.delay_h[index] = static_cast<float>(std::max({0.0, to_serve_h, first_has_waited_h}));
    delay_h += vehicles * queues.delay_h[index];
    free_flow_h += vehicles * link.free_flow_h;
  }
  queues.delay_share = delay_h / free_flow_h;
  return queues;
}

Loaded Loading::finish(const Runtime& runtime) {
  run_until(kHorizonH, runtime);
  for (std::int32_t index = 0; index < std::ssize(links_); ++index) {
    // The stuck are timed as if the road ahead were clear, so that route choice sees their queue.
    for (Link& link = links_[index]; !link.queue.empty();) {
      leave(index, std::max(link.queue.front().ready_h, link.gate_h));
      loaded_.vehicle_h += kHorizonH;
    }
    flush(index);
  }
  // Two bins more, in which the last delays fall to nothing.
  loaded_.bins = static_cast<std::size_t>(step_ * kBinsPerHour / kStepsPerHour) + 3;
  loaded_.passages.resize(loaded_.bins * links_.size());
  return std::move(loaded_);
}

}  // namespace evopt::traffic
