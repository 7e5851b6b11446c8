#include "methods/integrated/station.hpp"

#include <cmath>
#include <numeric>

#include "charging/replay/wrapped_day.hpp"
#include "common/bucket_sort.hpp"

namespace evopt::integrated {

namespace {

// With fewer sessions than this, the cost can have two local minima in the number of chargers. With
// more it is convex in practice.
constexpr std::size_t kConvexFromSessions = 200;
constexpr double kPeakHourShare = 0.12;

// A first guess at the chargers needed, by the square-root staffing rule for the peak hour.
double likely_size(double daily_work_h) {
  const double peak_load = kPeakHourShare * daily_work_h;
  return peak_load + std::sqrt(peak_load);
}

}  // namespace

void sort_sessions(std::vector<Session>& sessions) {
  if (sessions.empty()) return;
  const double per_day = 1.0 / (std::ranges::max(sessions, {}, &Session::day).day + 1);
  bucket_sort(sessions, [=](const Session& session) {
    return (session.day + session.arrive_h / 24) * per_day;
  });
}

double total_wait_h(std::span<const Session> sessions, std::size_t chargers,
                    std::vector<double>* each_h) {
  replay::WrappedDay day;
  double wait_h = 0;
  while (!sessions.empty()) {
    const auto end = std::ranges::upper_bound(sessions, sessions.front().day, {}, &Session::day);
    const auto today = sessions.first(end - sessions.begin());
    const auto today_h = day.waits_h(today, chargers);
    wait_h += std::accumulate(today_h.begin(), today_h.end(), 0.0);
    if (each_h) each_h->insert(each_h->end(), today_h.begin(), today_h.end());
    sessions = sessions.subspan(today.size());
  }
  return wait_h;
}

Station::Station(const IntegratedProblem& problem, std::size_t pool, PoolCapacity capacity,
                 std::vector<Session> sessions, const Station* like)
    : problem_(&problem),
      pool_(pool),
      capacity_(std::move(capacity)),
      sessions_(std::move(sessions)) {
  for (const Session& session : sessions_) work_h_ += session.charge_h;
  start_sizing_at(like && like->work_h_ > 0
                      ? like->sized_ * work_h_ / like->work_h_
                      : likely_size(work_h_ / static_cast<double>(problem.days())));
}

Station::Station(const IntegratedProblem& problem, std::size_t pool, PoolCapacity capacity,
                 double work_h, std::function<double(std::int32_t)> estimate)
    : problem_(&problem),
      pool_(pool),
      capacity_(std::move(capacity)),
      work_h_(work_h),
      estimate_(std::move(estimate)) {
  start_sizing_at(likely_size(work_h));
}

void Station::start_sizing_at(double chargers) {
  sized_ = static_cast<std::int32_t>(
      std::clamp<double>(std::round(chargers), capacity_.fewest(), capacity_.most()));
}

bool Station::sized_exactly() const {
  return exact_ || (!estimate_ && sessions_.size() < kConvexFromSessions);
}

double Station::queue_cost(std::int32_t chargers) {
  const auto count = static_cast<std::size_t>(chargers);
  if (!estimate_ && count >= replay::WrappedDay::enough_chargers(sessions_.size(), work_h_))
    return 0;
  if (count >= queue_cost_.size()) queue_cost_.resize(count + 4, -1);
  if (queue_cost_[count] < 0) {
    queue_cost_[count] = estimate_ ? estimate_(chargers) : simulate(count);
  }
  return queue_cost_[count];
}

double Station::simulate(std::size_t chargers) const {
  const Limits& limits = problem_->limits;
  std::vector<double> each_h;
  const double wait_h =
      total_wait_h(sessions_, chargers, limits.limits_waits() ? &each_h : nullptr);
  return problem_->costs.of_time(wait_h, static_cast<double>(problem_->days())) +
         limits.wait_penalty(each_h);
}

std::int32_t Station::size(Multipliers multipliers) {
  const double multiplier = problem_->limits.pool_multiplier(multipliers, pool_);
  if (multiplier != sized_at_) {
    sized_ = size_as_convex(multiplier);
    if (sized_exactly() && multiplier >= 0) sized_ = size_by_bounds(multiplier);
    sized_at_ = multiplier;
  }
  return sized_;
}

// Tries counts outward from the last size until a bound rules out the rest. More chargers cost at
// least their capital, and fewer never shorten the waits.
std::int32_t Station::size_by_bounds(double multiplier) {
  std::int32_t best = sized_;
  for (std::int32_t count = best + 1; count <= capacity_.most(); ++count) {
    if (queue_cost(best) == 0 || multiplier * capacity_.capital(count) >= cost_at(multiplier, best))
      break;
    if (cost_at(multiplier, count) < cost_at(multiplier, best)) best = count;
  }
  const double least_capital = multiplier * capacity_.capital(capacity_.fewest());
  for (std::int32_t count = sized_ - 1; count >= capacity_.fewest(); --count) {
    if (cost_at(multiplier, count) <= cost_at(multiplier, best)) best = count;
    if (least_capital + queue_cost(count) > cost_at(multiplier, best)) break;
  }
  return best;
}

// Finds the first count at which one more charger does not pay. Steps that double from the last
// size bracket it, and bisection does the rest.
std::int32_t Station::size_as_convex(double multiplier) {
  const auto enough = [&](std::int32_t count) {
    if (count < capacity_.fewest()) return false;
    return count >= capacity_.most() ||
           cost_at(multiplier, count + 1) >= cost_at(multiplier, count);
  };
  std::int32_t low = sized_, high = sized_;
  for (std::int32_t stride = 1; !enough(high); stride *= 2) {
    low = high;
    high = std::min(high + stride, capacity_.most());
  }
  for (std::int32_t stride = 1; enough(low); stride *= 2) {
    high = low;
    low = std::max(low - stride, capacity_.fewest() - 1);
  }
  while (high - low > 1) {
    const std::int32_t middle = low + (high - low) / 2;
    (enough(middle) ? high : low) = middle;
  }
  return high;
}

}  // namespace evopt::integrated
