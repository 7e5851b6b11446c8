// A station's waits on a day that repeats: EVs that are still queuing or charging at midnight are
// there at the start of the same day.
//
// The day is simulated again and again from an empty station, until it ends with the queue that it
// began with. Waits only grow from one repeat to the next, and they settle if there is less work
// than the chargers can do (Loynes, 1962). A station with more work is called swamped. Its waits
// would grow for ever, so it is given those of its second day.
#pragma once

#include <numeric>
#include <span>

#include "charging/replay/chargers.hpp"

namespace evopt::replay {

inline bool is_swamped(double work_h, std::size_t chargers) {
  return work_h > 24 * static_cast<double>(chargers);
}

// Simulates one station's repeating day. It reuses its buffers, so keep one for each thread.
class WrappedDay {
 public:
  // Sessions have `arrive_h` in [0, 24) and `charge_h`, and are in order of arrival. The waits are
  // valid until the next call.
  template <class Session>
  std::span<const double> waits_h(std::span<const Session> sessions, std::size_t count) {
    double work_h = 0;
    for (const Session& session : sessions) work_h += session.charge_h;
    chargers_.reset(std::min(count, enough_chargers(sessions.size(), work_h)));
    wait_h_.resize(sessions.size());
    chargers_.serve_all(sessions, wait_h_.data());
    const int repeats = is_swamped(work_h, count) ? 1 : kMostRepeats;
    for (int repeat = 0; repeat < repeats && repeat_day(sessions); ++repeat) {
    }
    return wait_h_;
  }

  template <class Session>
  double total_wait_h(std::span<const Session> sessions, std::size_t count) {
    const auto each_h = waits_h(sessions, count);
    return std::accumulate(each_h.begin(), each_h.end(), 0.0);
  }

  // With this many, nobody waits.
  static std::size_t enough_chargers(std::size_t sessions, double work_h) {
    return sessions + 1 + static_cast<std::size_t>(work_h / 24);
  }

 private:
  static constexpr int kMostRepeats = 500;
  static constexpr double kRoundingH = 1e-10;

  // Simulates the day once more, and returns whether a further repeat could still change a wait. It
  // stops where the day rejoins the one before, which is usually by early morning.
  template <class Session>
  bool repeat_day(std::span<const Session> sessions) {
    const double carried_h = chargers_.start_next_day();
    double differs_until_h = carried_h;
    for (std::size_t at = 0; at < sessions.size(); ++at) {
      const Session& session = sessions[at];
      if (session.arrive_h >= differs_until_h) return false;
      const double wait_h = chargers_.serve(session.arrive_h, session.charge_h);
      if (wait_h <= wait_h_[at] + kRoundingH) continue;
      wait_h_[at] = wait_h;
      differs_until_h = std::max(differs_until_h, session.arrive_h + wait_h + session.charge_h);
    }
    return differs_until_h > 24;
  }

  Chargers chargers_;
  std::vector<double> wait_h_;
};

}  // namespace evopt::replay
