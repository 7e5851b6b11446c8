// Moves vehicles along their routes through links with flow capacity, storage and spillback.
//
// It is a queue model (Gawron, 1998): a link is a first-in, first-out queue that vehicles leave no
// sooner than at free flow and no faster than its capacity. One rule differs. A full link is not
// shut, but takes vehicles in at its own capacity, however few it can let out. So a bottleneck
// holds up the links that lead into it, but they pass the jam no further, and no ring can lock.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <memory>
#include <vector>

#include "common/runtime.hpp"
#include "traffic/calendar.hpp"
#include "traffic/paths/delays.hpp"
#include "traffic/route_book.hpp"

namespace evopt::traffic {

// Vehicles keep their exact times, but within a step they are served in no particular order.
inline constexpr int kStepsPerHour = 1200;
// A slot is one of the bins in which vehicles depart.
inline constexpr int kSlots = 24 * paths::kBinsPerHour;
// A vehicle still on the road at the end of the next day is stuck.
inline constexpr int kHorizonH = 48;

// What each link can carry and hold, in the caller's order of links. Either may be infinite.
struct Supply {
  float headway_h(std::size_t link) const {
    return static_cast<float>(std::min<double>(1 / capacity_per_h[link], kHorizonH));
  }

  paths::Reals capacity_per_h;
  paths::Reals storage;  // vehicles in a standing queue
};

// The vehicles that entered one link in one bin.
struct Passages {
  std::uint32_t vehicles = 0;
  float delay_h = 0;  // their total
};

// The result of a loading: the flow and delay on each link through the day, and the day's totals.
struct Loaded {
  std::vector<Passages> passages;  // bins x links
  std::size_t bins = 0;
  std::int64_t arrived = 0;
  double vehicle_h = 0;  // a stuck vehicle counts until the horizon
};

// Simulates one day's traffic step by step, on the routes in the book. `journeys` must be in order
// of departure.
class Loading {
 public:
  Loading(const paths::Graph& graph, const Supply& supply, const paths::Journeys& journeys,
          const RouteBook& book);

  // Reads the routes of only those that depart before `hour`.
  void run_until(double hour, const Runtime& runtime);
  // Runs until the network clears or the horizon comes.
  Loaded finish(const Runtime& runtime);

 private:
  // What every passing vehicle needs, in half a cache line.
  struct alignas(32) Link {
    double free_flow_h;
    double gate_h;  // no vehicle leaves before this
    float headway_h;
    std::int32_t room;          // for more vehicles; it may be overfilled
    std::int32_t before_turns;  // turn k at its end leads to link before_turns + k
    std::uint8_t turn_bits;
    bool queued;
  };
  // The state that a link needs only when it is congested, kept apart so that Link stays small.
  struct Jam {
    std::unique_ptr<std::deque<Vehicle>> queue;  // at its end
    double admits_h = 0;                         // when it can next take a vehicle, if it is full
  };

  void run_step();
  void discharge_queues();
  void depart();
  void reach_end(const Vehicle& vehicle);
  void join_queue(const Vehicle& vehicle);
  bool pass_on(Vehicle vehicle, double exit_h);
  double admit(std::int32_t index, double clock_h, double ready_h);
  void enter(std::int32_t index, double clock_h, Vehicle vehicle);
  void leave(const Vehicle& vehicle, double clock_h);
  void file(const Vehicle& vehicle);
  bool in_step(double clock_h) const;

  const paths::Graph& graph_;
  paths::Journeys journeys_;
  const RouteBook& book_;
  std::vector<Link> links_;
  std::vector<Jam> jams_;
  std::vector<std::int32_t> queued_;  // links
  Calendar calendar_;
  std::int64_t step_ = 0;
  std::size_t departed_ = 0;
  Loaded loaded_;
};

}  // namespace evopt::traffic
