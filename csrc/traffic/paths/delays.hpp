// How much longer than at free flow each link takes, by the time at which it is entered.
//
// Delays are piecewise linear. Loading makes them so that entering later never means leaving
// earlier, which is what lets a search settle each node once (Kaufman and Smith, 1993).
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "traffic/paths/graph.hpp"

namespace evopt::paths {

inline constexpr int kBinsPerHour = 12;

// Every link's delay in each bin of time. A value holds at the middle of its bin. Straight lines
// join them, level beyond either end.
class Delays {
 public:
  // The delays of all links at one moment.
  struct Moment {
    double operator[](std::size_t link) const {
      return before[link] + weight * (after[link] - before[link]);
    }

    const float* before;
    const float* after;
    float weight;
  };

  Delays(std::size_t bins, std::size_t links)
      : bins_(bins), links_(links), hours_(bins * links, 0.0F), ever_(links, false) {}
  // From bins x links in the caller's order of links. No bins means free flow.
  Delays(const Graph& graph, std::span<const float> hours);

  std::size_t bins() const { return bins_; }
  bool empty() const { return hours_.empty(); }
  float at(std::size_t bin, std::size_t link) const { return hours_[bin * links_ + link]; }
  void set(std::size_t bin, std::size_t link, float delay_h) {
    hours_[bin * links_ + link] = delay_h;
    ever_[link] |= delay_h > 0;
  }
  std::span<const float> values() const { return hours_; }

  // Needs at least one bin.
  Moment moment(double clock_h) const {
    const auto last = static_cast<std::ptrdiff_t>(bins_) - 1;
    const double place =
        std::min(std::max(0.0, clock_h * kBinsPerHour - 0.5), static_cast<double>(last));
    const auto bin = static_cast<std::ptrdiff_t>(place);
    const float* before = hours_.data() + bin * links_;
    return {before, bin < last ? before + links_ : before,
            static_cast<float>(place - static_cast<double>(bin))};
  }

  // When a vehicle that enters the link at `clock_h` leaves it.
  double exit_h(const Graph& graph, std::size_t link, double clock_h) const {
    const double ready_h = clock_h + graph.links[link].free_flow_h;
    return empty() || !ever_[link] ? ready_h : ready_h + moment(clock_h)[link];
  }

  // How long the links take, one after another.
  double drive_h(const Graph& graph, Ints links, double depart_h) const {
    double clock_h = depart_h;
    for (const std::int32_t link : links) clock_h = exit_h(graph, link, clock_h);
    return clock_h - depart_h;
  }

 private:
  std::size_t bins_;
  std::size_t links_;
  std::vector<float> hours_;
  std::vector<std::uint8_t> ever_;  // by link: has it had any delay? Most need no look-up
};

}  // namespace evopt::paths
