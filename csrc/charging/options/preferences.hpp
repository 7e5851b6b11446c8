// Each EV's options in order, worked out only as far down the list as a search looks.
#pragma once

#include <atomic>

#include "charging/options/finder.hpp"

namespace evopt::options {

// The lists of a fixed set of EVs. They grow as they are read, and are never shortened.
class Preferences {
 public:
  // Past `most_options` in all it throws std::bad_alloc, before the system would kill the process.
  Preferences(const ChargingModel& model, const Evs& evs, std::size_t most_options = SIZE_MAX)
      : model_(model),
        evs_(evs),
        most_options_(most_options),
        lists_(evs.size()),
        whole_(evs.size()) {
    model.check(evs);
  }

  const ChargingModel& model() const { return model_; }
  const Evs& evs() const { return evs_; }
  const std::vector<Option>& known(std::size_t ev) const { return lists_[ev]; }

  // Null past the EV's last option. A list that is too short is found again, through `more` further
  // `open` sites. That moves it, so keep no pointer across calls. Threads may call this for
  // different EVs.
  const Option* at(std::size_t ev, std::size_t rank, std::span<const std::uint8_t> open,
                   std::size_t more, Finder& finder) {
    auto& list = lists_[ev];
    while (rank >= list.size()) {
      if (whole_[ev]) return nullptr;
      std::size_t open_sites = more;
      for (const Option& option : list) open_sites += open[option.site] != 0;
      const auto found = finder.cheapest(evs_, ev, {SIZE_MAX, open, open_sites});
      whole_[ev] = !finder.reached_end();
      if ((options_ += found.size() - list.size()) > most_options_) throw std::bad_alloc();
      list.assign(found.begin(), found.end());
    }
    return &list[rank];
  }

 private:
  const ChargingModel& model_;
  Evs evs_;
  std::size_t most_options_;
  std::atomic<std::size_t> options_ = 0;
  std::vector<std::vector<Option>> lists_;
  std::vector<std::uint8_t> whole_;
};

}  // namespace evopt::options
