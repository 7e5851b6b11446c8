// A station's chargers, first come first served: the Kiefer-Wolfowitz recursion on the times at
// which they come free. A few times are kept in order, and more in a tournament tree (Knuth, The
// Art of Computer Programming, 5.4.1). Neither has a branch to mispredict.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <limits>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

namespace evopt::replay {

// The times at which one station's chargers next come free, from which each arrival's wait follows.
class Chargers {
 public:
  // There must be at least one.
  void reset(std::size_t count, double free_from_h = 0) {
    winner_.clear();
    if (count <= kSortedUpTo) return free_at_h_.assign(count, free_from_h);
    const std::size_t leaves = std::bit_ceil(count);
    free_at_h_.assign(2 * leaves, kNeverFree);
    winner_.resize(2 * leaves);
    std::fill_n(free_at_h_.begin() + leaves, count, free_from_h);
    for (std::size_t node = 2 * leaves; node-- > 0;) {
      const std::size_t child = std::max<std::size_t>(2 * node, 1);
      winner_[node] = node < leaves ? winner_[child] : static_cast<std::uint32_t>(node);
      free_at_h_[node] = free_at_h_[winner_[node]];
    }
    free_at_h_[1] = kNeverFree;
  }

  // Turns the clock back a day, and returns when the last charger comes free.
  double start_next_day() {
    double last_h = -kNeverFree;
    for (double& free_h : free_at_h_) {
      if (free_h < kNeverFree) last_h = std::max(last_h, free_h -= 24);
    }
    return last_h;
  }

  double next_free_h() const { return free_at_h_.front(); }

  // Serves the next EV in order of arrival, and returns its wait.
  double serve(double arrive_h, double charge_h) {
    double* free = free_at_h_.data();
    const double start_h = std::max(arrive_h, free[0]), end_h = start_h + charge_h;
    double carried = end_h;
    if (winner_.empty()) {
      const std::size_t count = free_at_h_.size();
      for (std::size_t at = 1; at < count; ++at) {
        const double later = free[at];
        free[at - 1] = std::min(later, carried);
        carried = std::max(later, end_h);
      }
      free[count - 1] = carried;
    } else {
      std::uint32_t* winner = winner_.data();
      std::uint32_t leaf = winner[0];
      for (std::size_t node = leaf; node > 1; node /= 2) {
        free[node] = carried;
        winner[node] = leaf;
        const double rival = free[node ^ 1];
        leaf ^= (leaf ^ winner[node ^ 1]) & (0 - static_cast<std::uint32_t>(rival < carried));
        carried = std::min(carried, rival);
      }
      free[0] = carried;
      winner[0] = leaf;
    }
    return start_h - arrive_h;
  }

  // The same for many sessions, each with `arrive_h` and `charge_h`.
  template <class Session>
  void serve_all(std::span<const Session> sessions, double* wait_h) {
    const std::size_t count = free_at_h_.size();
    if (count <= 4) return serve_few<4>(sessions, wait_h);
    if (count <= 8) return serve_few<8>(sessions, wait_h);
    if (count <= 12) return serve_few<12>(sessions, wait_h);
    if (count <= kSortedUpTo) return serve_few<kSortedUpTo>(sessions, wait_h);
    for (const Session& session : sessions) *wait_h++ = serve(session.arrive_h, session.charge_h);
  }

 private:
  static constexpr std::size_t kSortedUpTo = 16;
  static constexpr double kNeverFree = std::numeric_limits<double>::infinity();

  // With their number fixed at compile time, the times can be kept in registers. Chargers that only
  // pad the count never come free.
  template <std::size_t kCount, class Session>
  void serve_few(std::span<const Session> sessions, double* wait_h) {
    std::array<double, kCount> free;
    free.fill(kNeverFree);
    std::ranges::copy(free_at_h_, free.begin());
    [&]<std::size_t... kAt>(std::index_sequence<kAt...>) {
      auto times = std::tuple(free[kAt]..., free.back());
      for (const Session& session : sessions) {
        const double start_h = std::max(session.arrive_h, std::get<0>(times));
        const double end_h = start_h + session.charge_h;
        *wait_h++ = start_h - session.arrive_h;
        times =
            std::tuple(std::min(std::get<kAt + 1>(times), std::max(std::get<kAt>(times), end_h))...,
                       std::max(std::get<kCount - 1>(times), end_h));
      }
      free = {std::get<kAt>(times)..., std::get<kCount - 1>(times)};
    }(std::make_index_sequence<kCount - 1>());
    std::copy_n(free.begin(), free_at_h_.size(), free_at_h_.begin());
  }

  // In a tree, node n has children 2n and 2n + 1, and the root is kept at 0.
  std::vector<double> free_at_h_;
  std::vector<std::uint32_t> winner_;  // by node: its leaf that is free first; empty with no tree
};

}  // namespace evopt::replay
