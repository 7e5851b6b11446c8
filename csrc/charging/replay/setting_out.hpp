// The rule by which informed drivers choose, for any source of their options.
#pragma once

#include "charging/options/finder.hpp"
#include "charging/replay/chargers.hpp"

namespace evopt::replay {

inline constexpr double kEveningFromH = 18;
inline constexpr std::size_t kMoreStations = 2;  // to list at least, when a driver looks further

// What a driver can know of a station: its chargers, and the EVs bound for it.
class KnownQueue {
 public:
  void reset(std::size_t chargers) { chargers_.reset(chargers, -24); }

  double wait_h(double now_h, double arrive_h, Chargers& trial) {
    // No later driver can arrive before now, so those who have are settled for good.
    auto next = bound_.begin();
    for (; next != bound_.end() && next->arrive_h <= now_h; ++next) {
      chargers_.serve(next->arrive_h, next->charge_h);
    }
    bound_.erase(bound_.begin(), next);
    trial = chargers_;
    for (const Session& session : bound_) {
      if (session.arrive_h > arrive_h) break;
      trial.serve(session.arrive_h, session.charge_h);
    }
    return std::max(0.0, trial.next_free_h() - arrive_h);
  }

  void expect(double arrive_h, double charge_h) {
    bound_.insert(std::ranges::upper_bound(bound_, arrive_h, {}, &Session::arrive_h),
                  {arrive_h, charge_h});
  }

 private:
  // The stop of an EV that is on its way.
  struct Session {
    double arrive_h, charge_h;
  };

  Chargers chargers_;
  std::vector<Session> bound_;
};

// Each EV of one day, in `order`, takes the open option with the least cost plus the wait that it
// would meet behind the EVs that set out before it and arrive no later. The day's own evening is
// run first as yesterday's, so that those who set out after midnight meet its queues.
//
// option_at(ev, place) gives an EV's options, cheapest first, for place = 0, 1, 2 and so on, and
// null after the last. chose(ev, place, site) hears of each choice, with -1 for both where there is
// none.
template <class OptionAt, class Chose>
void set_out_in_order(const options::Evs& evs, std::span<const std::int32_t> order,
                      std::span<const std::int32_t> chargers, double value_of_time,
                      const Runtime& runtime, OptionAt option_at, Chose chose) {
  std::vector<KnownQueue> queues(chargers.size());
  for (std::size_t site = 0; site < chargers.size(); ++site) {
    if (chargers[site] > 0)
      queues[site].reset(std::min<std::size_t>(chargers[site], 2 * order.size()));
  }
  Chargers trial;
  std::size_t done = 0;
  const auto set_out = [&](std::int32_t ev, double clock_shift_h) {
    if (++done % 1024 == 0) runtime.poll();
    const double now_h = evs.depart_h[ev] + clock_shift_h;
    options::Option best{options::kNever, 0, 0, -1};  // its cost includes the wait
    std::int32_t best_place = -1;
    for (std::int32_t place = 0;; ++place) {
      const options::Option* option = option_at(ev, place);
      if (!option || option->cost >= best.cost) break;
      if (chargers[option->site] <= 0) continue;
      const double arrive_h = option->arrive_h + clock_shift_h;
      const double wait_h = queues[option->site].wait_h(now_h, arrive_h, trial);
      if (const double cost = option->cost + value_of_time * wait_h; cost < best.cost) {
        best = {cost, arrive_h, option->charge_h, option->site};
        best_place = place;
      }
      if (wait_h == 0) break;
    }
    chose(ev, best_place, best.site);
    if (best.site >= 0) queues[best.site].expect(best.arrive_h, best.charge_h);
  };
  for (const std::int32_t ev : order) {
    if (evs.depart_h[ev] >= kEveningFromH) set_out(ev, -24);
  }
  for (const std::int32_t ev : order) set_out(ev, 0);
}

}  // namespace evopt::replay
