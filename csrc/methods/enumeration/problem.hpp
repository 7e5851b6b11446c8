// The whole objective on a few sites, and what is left of it once the open sites are chosen.
#pragma once

#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "common/cost_evaluator.hpp"

namespace evopt::enumeration {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// Everything that the enumeration is given, as views of the caller's arrays.
struct EnumerationProblem {
  // Each EV's options, cheapest first.
  std::span<const std::int64_t> start;
  std::span<const std::int32_t> site, interval;
  std::span<const double> cost, charge_h;

  // These are by site. `opening_` figures are for a station with its fewest chargers, and
  // `charger_` figures for each further charger.
  std::span<const std::uint8_t> always_open;
  std::span<const std::int32_t> fewest, most;
  std::span<const double> opening_cost, charger_cost, opening_capital, charger_capital;

  int intervals = 0;
  double interval_h = 0, budget = 0;
  CostEvaluator costs;  // for the drivers; the stations' own costs come by site, above
  int max_new = 0;

  std::size_t evs() const { return start.size() - 1; }
  std::size_t sites() const { return fewest.size(); }
  void validate() const;
};

// An EV's option at an open site.
struct Choice {
  int station;  // position among the open sites
  int interval;
  double cost, charge_h;
};

// What arrives at one station in one interval.
struct Load {
  double arrivals = 0, work_h = 0;

  void add(const Choice& choice, double sign = 1) {
    arrivals += sign;
    work_h += sign * choice.charge_h;
  }
};

using Chargers = std::vector<int>;  // by station
using Picks = std::vector<int>;     // by driver: a position among its choices

// The problem once the open sites, called stations, are fixed. Its drivers are the EVs that have an
// option at one of them. A slot is one interval of the day at one station.
class Subproblem {
 public:
  Subproblem(const EnumerationProblem& whole, std::vector<int> open_sites);

  std::size_t drivers() const { return ev.size(); }
  std::size_t stations() const { return site.size(); }
  std::size_t slots() const { return stations() * intervals(); }
  std::size_t intervals() const { return problem.intervals; }
  std::size_t slot(const Choice& choice) const {
    return choice.station * intervals() + choice.interval;
  }
  std::span<const Choice> choices(std::size_t driver) const {
    return std::span(choices_).subspan(start_[driver], start_[driver + 1] - start_[driver]);
  }

  // Stations, chargers and unserved EVs: the part of the objective that no assignment changes.
  double fixed_cost(const Chargers& chargers) const;
  bool affordable(const Chargers& chargers) const;
  double option_cost(const Picks& picks) const;
  std::vector<Load> loads(const Picks& picks) const;  // by slot
  double queue_cost(std::span<const Load> by_slot, std::size_t station, int chargers) const;
  // Options and queues: the rest of the objective.
  double driver_cost(const Picks& picks, const Chargers& chargers) const;

  const EnumerationProblem& problem;
  const std::vector<int> site;  // by station
  std::vector<int> ev;          // by driver

 private:
  std::vector<std::size_t> start_{0};
  std::vector<Choice> choices_;
};

// Whether a cost is lower than another by more than rounding error.
inline bool beats(double cost, double other) { return cost * (1 + 1e-11) + 1e-11 < other; }

}  // namespace evopt::enumeration
