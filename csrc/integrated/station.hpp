// One open station: the EVs that come to it on all days, and its cost at any number of chargers.
#pragma once

#include <tuple>
#include <vector>

#include "integrated/problem.hpp"

namespace evopt::integrated {

struct Stay {
  std::int32_t day, ev;
  double arrive_h, charge_h;  // the arrival is wrapped at midnight

  friend bool operator<(const Stay& a, const Stay& b) {
    return std::tie(a.day, a.arrive_h, a.ev) < std::tie(b.day, b.arrive_h, b.ev);
  }
};

class Station {
 public:
  Station() = default;
  // `stays` are in order. Sizing starts from `guess` chargers, or from the load if that is 0.
  Station(const Problem& problem, double value_of_time, std::size_t site, std::vector<Stay> stays,
          std::int32_t guess);

  std::size_t site() const { return site_; }
  const std::vector<Stay>& stays() const { return stays_; }
  double work_h() const { return work_h_; }
  double charger_capital() const { return problem_->charger_capital[site_]; }
  std::int32_t most() const { return problem_->max_chargers[site_]; }
  std::int32_t fewest() const { return problem_->min_chargers[site_]; }
  double capital(std::int32_t chargers) const { return problem_->capital(site_, chargers); }

  // The mean daily cost of waiting. Each count is simulated once.
  double queue_cost(std::int32_t chargers);

  // The count that costs least when a unit of capital costs `price` a day; ties take the smaller.
  std::int32_t size(double price);
  std::int32_t last_size() const { return sized_; }
  double cost(double price) {
    const std::int32_t chargers = size(price);
    return price * capital(chargers) + queue_cost(chargers);
  }

 private:
  const Problem* problem_ = nullptr;
  std::size_t site_ = 0;
  double cost_per_wait_h_ = 0, work_h_ = 0;
  std::vector<Stay> stays_;
  std::vector<double> queue_cost_;  // by count; negative until simulated
  std::int32_t sized_ = 1;
  double sized_at_ = -1;
};

}  // namespace evopt::integrated
