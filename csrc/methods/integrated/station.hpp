// One open pool of sites: the EVs that come to it on all days, and its cost at any number of
// chargers, by simulation.
#pragma once

#include <functional>
#include <tuple>
#include <vector>

#include "methods/integrated/problem.hpp"

namespace evopt::integrated {

// One EV's charging session at a pool. Sessions sort by day, and then by arrival.
struct Session {
  std::int32_t day, ev;
  double arrive_h, charge_h;  // the arrival is wrapped at midnight

  friend bool operator<(const Session& a, const Session& b) {
    return std::tie(a.day, a.arrive_h, a.ev) < std::tie(b.day, b.arrive_h, b.ev);
  }
};

void sort_sessions(std::vector<Session>& sessions);
// The total wait of sorted sessions, over all their days. If `each_h` is given, every wait is
// appended to it.
double total_wait_h(std::span<const Session> sessions, std::size_t chargers,
                    std::vector<double>* each_h = nullptr);

// An open pool, seen as one queue. It finds the number of chargers that costs least, and remembers
// each count that it has simulated.
class Station {
 public:
  Station() = default;
  // `sessions` must be sorted. Sizing starts from the size of `like`, a similar station, if given.
  Station(const IntegratedProblem& problem, std::size_t pool, PoolCapacity capacity,
          std::vector<Session> sessions, const Station* like = nullptr);
  // A station for the surrogate, which takes its queue cost from `estimate` and simulates nothing.
  Station(const IntegratedProblem& problem, std::size_t pool, PoolCapacity capacity, double work_h,
          std::function<double(std::int32_t)> estimate);

  std::size_t pool() const { return pool_; }
  const PoolCapacity& capacity() const { return capacity_; }
  const std::vector<Session>& sessions() const { return sessions_; }
  double work_h() const { return work_h_; }

  // The mean daily cost of waiting, with any penalty for it. Each count is simulated once.
  double queue_cost(std::int32_t chargers);
  double running_cost(std::int32_t chargers) {
    return problem_->costs.of_upkeep(chargers) + queue_cost(chargers);
  }

  // These three give the Lagrangian cost at a count of chargers, the count at which that is least
  // (the smaller, in a tie), and that least cost.
  double cost(Multipliers multipliers, std::int32_t chargers) {
    return cost_at(problem_->limits.pool_multiplier(multipliers, pool_), chargers);
  }
  std::int32_t size(Multipliers multipliers);
  double cost(Multipliers multipliers) { return cost(multipliers, size(multipliers)); }

  void start_sizing_at(double chargers);
  bool sized_exactly() const;

  // Makes sizing rule out every other count by bounds, and not assume that the cost is convex.
  void be_exact() {
    if (!exact_) sized_at_ = options::kNever;
    exact_ = true;
  }

 private:
  double cost_at(double multiplier, std::int32_t chargers) {
    return multiplier * capacity_.capital(chargers) + running_cost(chargers);
  }
  double simulate(std::size_t chargers) const;
  std::int32_t size_by_bounds(double multiplier);
  std::int32_t size_as_convex(double multiplier);

  const IntegratedProblem* problem_ = nullptr;
  std::size_t pool_ = 0;
  PoolCapacity capacity_;
  double work_h_ = 0;
  std::vector<Session> sessions_;
  std::function<double(std::int32_t)> estimate_;
  std::vector<double> queue_cost_;  // by count; negative until simulated
  std::int32_t sized_ = 1;
  double sized_at_ = options::kNever;  // the multiplier at which `sized_` is best
  bool exact_ = false;
};

inline std::vector<Station*> pointers(std::span<Station> stations) {
  std::vector<Station*> each;
  each.reserve(stations.size());
  for (Station& station : stations) each.push_back(&station);
  return each;
}

}  // namespace evopt::integrated
