#include "methods/enumeration/reassignment.hpp"

#include <cmath>
#include <numeric>

#include "charging/queues/waits.hpp"
#include "common/random.hpp"

namespace evopt::enumeration {
namespace {

// Temperatures, as shares of the value of a mean charging time.
constexpr double kHot = 0.2, kCold = 0.004;

// Every station's queue, kept up to date as drivers come and go.
class Queues {
 public:
  Queues(const Subproblem& subproblem, const Chargers& chargers, const Picks& picks)
      : subproblem_(subproblem), chargers_(chargers), slots_(subproblem.slots()) {
    for (std::size_t driver = 0; driver < subproblem.drivers(); ++driver) {
      change(subproblem.choices(driver)[picks[driver]], 1);
      keep();
    }
  }

  // Adds (sign 1) or removes (-1) an arrival, and returns the change in cost.
  double change(const Choice& choice, double sign) {
    const std::size_t first = subproblem_.slot(choice);
    const std::size_t end = (choice.station + 1) * subproblem_.intervals();
    double queue_h = choice.interval == 0 ? 0 : slots_[first - 1].queue_h, more_waiting_h = 0;
    for (std::size_t at = first; at < end; ++at) {
      Slot& slot = slots_[at];
      const Slot before = undo_.emplace_back(at, slot).second;
      if (at == first) slot.load.add(choice, sign);
      slot.waiting_h =
          slot.load.arrivals *
          queues::deterministic_step(queue_h, slot.load.work_h / chargers_[choice.station],
                                     subproblem_.problem.interval_h);
      slot.queue_h = queue_h;
      more_waiting_h += slot.waiting_h - before.waiting_h;
      if (queue_h == before.queue_h) break;
    }
    return sign * choice.cost + subproblem_.problem.costs.of_time(more_waiting_h);
  }

  void keep() { undo_.clear(); }
  void undo() {
    for (; !undo_.empty(); undo_.pop_back()) slots_[undo_.back().first] = undo_.back().second;
  }

 private:
  // One interval at one station: its load, the backlog at its end, and its drivers' total wait.
  struct Slot {
    Load load;
    double queue_h = 0, waiting_h = 0;
  };

  const Subproblem& subproblem_;
  const Chargers& chargers_;
  std::vector<Slot> slots_;
  std::vector<std::pair<std::size_t, Slot>> undo_;
};

}  // namespace

Picks reassign(const Subproblem& subproblem, const Chargers& chargers, std::int64_t trials,
               std::uint64_t seed) {
  Picks picks(subproblem.drivers(), 0);
  std::vector<std::size_t> movable;
  std::vector<std::vector<std::size_t>> movable_in(subproblem.intervals());
  double charge_h = 0;
  for (std::size_t driver = 0; driver < subproblem.drivers(); ++driver) {
    const auto choices = subproblem.choices(driver);
    if (choices.size() == 1) continue;
    movable.push_back(driver);
    for (const Choice& choice : choices) movable_in[choice.interval].push_back(driver);
    charge_h += choices[0].charge_h;
  }
  if (movable.empty()) return picks;

  Queues queues(subproblem, chargers, picks);
  Random random(seed);
  double temperature = kHot * subproblem.problem.costs.value_of_time * charge_h /
                       static_cast<double>(movable.size());
  const double cooling = std::pow(kCold / kHot, 1.0 / static_cast<double>(trials));
  for (std::int64_t trial = 0; trial < trials; ++trial, temperature *= cooling) {
    const std::size_t driver = movable[trial % movable.size()];
    const auto choices = subproblem.choices(driver);
    const auto pick = (picks[driver] + 1 + random.below(choices.size() - 1)) % choices.size();
    const Choice &from = choices[picks[driver]], &to = choices[pick];

    // If a driver of the same interval is found at the new station, the two change places.
    const auto& peers = movable_in[to.interval];
    const std::size_t peer = peers[random.below(peers.size())];
    const auto others = subproblem.choices(peer);
    auto back = others.end();
    if (peer != driver && others[picks[peer]].station == to.station) {
      back = std::find_if(others.begin(), others.end(),
                          [&](const Choice& other) { return other.station == from.station; });
    }
    const bool swap = back != others.end();

    double rise = queues.change(from, -1);
    if (swap) rise += queues.change(others[picks[peer]], -1);
    rise += queues.change(to, 1);
    if (swap) rise += queues.change(*back, 1);
    if (rise <= 0 ||
        (rise < 20 * temperature && random.uniform() < std::exp(-rise / temperature))) {
      queues.keep();
      picks[driver] = static_cast<int>(pick);
      if (swap) picks[peer] = static_cast<int>(back - others.begin());
    } else {
      queues.undo();
    }
  }
  return picks;
}

}  // namespace evopt::enumeration
