#include "methods/integrated/queue_table.hpp"

#include <bit>
#include <cmath>
#include <numeric>

#include "common/random.hpp"

namespace evopt::integrated {

namespace {

constexpr std::array kSizes{1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256, 1024};  // chargers
// A load is the hours of charging for each hour that the chargers have.
constexpr double kLeastLoad = 0.002, kLoadsPerDoubling = 6;
constexpr std::size_t kLoads = 96;
constexpr double kNoWaitH = 1e-5;  // for each EV; it keeps the logarithm finite

// A cell of a grid, and how far along it a point lies. Outside the grid that is beyond 0 or 1.
struct Place {
  std::size_t cell;
  double along;

  double weight(std::size_t end) const { return end == 0 ? 1 - along : along; }
};

Place place_of(double point, std::size_t points) {
  const double cell = std::clamp(std::floor(point), 0.0, static_cast<double>(points - 2));
  return {static_cast<std::size_t>(cell), point - cell};
}

Place place_of_size(std::int32_t chargers) {
  const auto above = std::upper_bound(kSizes.begin(), kSizes.end() - 1, chargers);
  const double along = static_cast<double>(chargers - above[-1]) / (above[0] - above[-1]);
  return {static_cast<std::size_t>(above - kSizes.begin() - 1), std::min(along, 1.0)};
}

}  // namespace

QueueTable::QueueTable(std::vector<Session> sample, bool with_long_waits)
    : with_long_waits_(with_long_waits) {
  std::ranges::sort(sample, {}, [](const Session& it) { return std::pair(it.arrive_h, it.ev); });
  Random random(0);
  for (Session& session : sample) {
    work_h_ += session.charge_h;
    session.day = 0;
  }
  resamples_.push_back(sample);
  // Each resample halves the days of the one before, so that their chance errors are alike.
  for (std::size_t days = 1; days <= sample.size(); days *= 2) {
    for (Session& session : sample)
      session.day = 2 * session.day + static_cast<std::int32_t>(random.below(2));
    std::ranges::stable_sort(sample, {}, &Session::day);
    resamples_.push_back(sample);
  }
  cells_.assign(resamples_.size() * kLoads * kSizes.size(), {std::nanf(""), 0});
}

std::array<float, 2> QueueTable::log_waits(std::size_t halvings, std::size_t load,
                                           std::size_t size) {
  auto& cell = cells_[(halvings * kLoads + load) * kSizes.size() + size];
  if (std::isnan(cell[0])) {
    const double daily_work_h =
        24 * kSizes[size] * kLeastLoad * std::exp2(static_cast<double>(load) / kLoadsPerDoubling);
    const double stretch = std::ldexp(daily_work_h / work_h_, static_cast<int>(halvings));
    std::vector<Session> sessions = resamples_[halvings];
    for (Session& session : sessions) session.charge_h *= stretch;
    std::vector<double> each_h;
    const double all_h = total_wait_h(sessions, kSizes[size], with_long_waits_ ? &each_h : nullptr);
    const auto tenth = each_h.begin() + (each_h.size() + 9) / 10;
    std::ranges::nth_element(each_h, tenth, std::greater{});
    const auto log_mean = [&](double sum_h) {
      return static_cast<float>(std::log(sum_h / static_cast<double>(sessions.size()) + kNoWaitH));
    };
    cell = {log_mean(all_h), log_mean(10 * std::accumulate(each_h.begin(), tenth, 0.0))};
  }
  return cell;
}

std::array<double, 2> QueueTable::waits(double evs, double work_h, std::int32_t chargers) {
  const double load = work_h / (24.0 * chargers);
  if (load <= kLeastLoad || work_h_ == 0) return {};
  const Place by_evs =
      place_of(std::log2(static_cast<double>(resamples_.front().size()) / evs), resamples_.size());
  const Place by_load = place_of(kLoadsPerDoubling * std::log2(load / kLeastLoad), kLoads);
  const Place by_size = place_of_size(chargers);
  double log_mean = 0, log_long = 0;
  for (std::size_t corner = 0; corner < 8; ++corner) {
    const std::size_t a = corner & 1, b = corner >> 1 & 1, c = corner >> 2;
    const double weight = by_evs.weight(a) * by_load.weight(b) * by_size.weight(c);
    if (weight == 0) continue;
    const auto logs = log_waits(by_evs.cell + a, by_load.cell + b, by_size.cell + c);
    log_mean += weight * logs[0];
    log_long += weight * logs[1];
  }
  const auto hours = [](double log_h) {
    return options::at_least_zero(std::exp(log_h) - kNoWaitH);
  };
  return {hours(log_mean), with_long_waits_ ? hours(log_long) : 0};
}

}  // namespace evopt::integrated
