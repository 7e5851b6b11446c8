// A day whose EVs keep their lists of options from one replay to the next.
//
// Listing options is most of the work of a replay, and sets of stations that a planner compares are
// much alike. So a replay reads the lists that were made for an earlier set, passes over the pools
// that have since closed, and works out only the few that are new.
#pragma once

#include <mutex>

#include "charging/options/preferences.hpp"

namespace evopt::replay {

// One day's EVs, with their options at the pools of one model.
class ListedDay {
 public:
  // The model and the EVs' arrays must outlive this.
  ListedDay(const options::ChargingModel& listed, const options::Evs& evs);

  // Each EV's pool of `model`, or -1: just what it would choose if `model` were listed afresh.
  // `pool_of_listed` gives each listed pool's number in `model`, in rising order, or -1 if it is
  // not there. Threads may call this together, and then take turns.
  std::vector<std::int32_t> choose(const options::ChargingModel& model,
                                   std::span<const std::int32_t> pool_of_listed,
                                   std::span<const std::int32_t> chargers, bool informed,
                                   const Runtime& runtime);

 private:
  options::Preferences preferences_;
  std::vector<std::int32_t> order_;  // in which the EVs set out
  std::mutex mutex_;
};

}  // namespace evopt::replay
