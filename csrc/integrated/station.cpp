#include "integrated/station.hpp"

#include <cmath>

#include "replay/chargers.hpp"

namespace evopt::integrated {

namespace {

// With few EVs the cost can dip twice, so only bounds may end the search. With many it is convex
// in practice, and the first rise ends it.
constexpr std::size_t kSmoothFromStays = 200;
constexpr double kPeakHourShare = 0.12;

}  // namespace

Station::Station(const Problem& problem, double value_of_time, std::size_t site,
                 std::vector<Stay> stays, std::int32_t guess)
    : problem_(&problem),
      site_(site),
      cost_per_wait_h_(value_of_time / static_cast<double>(problem.days())),
      stays_(std::move(stays)),
      sized_(guess) {
  for (const Stay& stay : stays_) work_h_ += stay.charge_h;
  if (guess == 0) {
    const double peak_load = kPeakHourShare * work_h_ / static_cast<double>(problem.days());
    sized_ = static_cast<std::int32_t>(std::min(1e6, std::ceil(peak_load + std::sqrt(peak_load))));
  }
  sized_ = std::clamp(sized_, fewest(), most());
}

double Station::queue_cost(std::int32_t chargers) {
  const auto count = static_cast<std::size_t>(chargers);
  if (count >= stays_.size()) return 0;
  if (count >= queue_cost_.size()) queue_cost_.resize(count + 4, -1);
  if (queue_cost_[count] < 0) {
    replay::Chargers station;
    double wait_h = 0;
    std::int32_t day = -1;
    for (const Stay& stay : stays_) {
      if (stay.day != day) station.reset(count);
      day = stay.day;
      wait_h += station.serve(stay.arrive_h, stay.charge_h);
    }
    queue_cost_[count] = cost_per_wait_h_ * wait_h;
  }
  return queue_cost_[count];
}

std::int32_t Station::size(double price) {
  if (price == sized_at_) return sized_;
  const double each = price * problem_->charger_capital[site_];
  const bool smooth = stays_.size() >= kSmoothFromStays;
  const std::int32_t start = sized_;
  double best = each * start + queue_cost(start);
  for (std::int32_t count = start + 1; count <= most() && each * count < best; ++count) {
    const double cost = each * count + queue_cost(count);
    if (cost < best) {
      best = cost;
      sized_ = count;
    } else if (smooth || queue_cost(count) == 0) {
      break;
    }
  }
  // Fewer chargers never shorten the waits, which bounds every smaller count.
  for (std::int32_t count = start - 1; count >= fewest() && !(smooth && sized_ > start); --count) {
    const double cost = each * count + queue_cost(count);
    if (cost <= best) {
      best = cost;
      sized_ = count;
    } else if (smooth || each * fewest() + queue_cost(count) > best) {
      break;
    }
  }
  sized_at_ = price;
  return sized_;
}

}  // namespace evopt::integrated
