// The vehicles on one link, first in first out.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <utility>

#include "traffic/route.hpp"

namespace evopt::traffic {

struct Vehicle {
  double ready_h;  // when it would leave the link at free flow
  Word turns;      // from the end of this link on
  std::int32_t id;
  std::uint32_t words_read : 31;
  std::uint32_t takes_room : 1;  // not if it set out onto a full link: it waits beside it
};

// A ring that doubles when full.
class LinkQueue {
 public:
  bool empty() const { return begin_ == end_; }
  std::uint32_t size() const { return end_ - begin_; }
  const Vehicle& front() const { return at(begin_); }
  void pop() { ++begin_; }

  // Within one step, vehicles are not handed over in order of time; this restores it.
  void insert(const Vehicle& vehicle) {
    if (size() == slots_) grow();
    std::uint32_t place = end_++;
    if (const auto ready_h = static_cast<float>(vehicle.ready_h); ready_h > latest_h_) {
      latest_h_ = ready_h;
    } else {
      for (; place != begin_ && at(place - 1).ready_h > vehicle.ready_h; --place) {
        at(place) = at(place - 1);
      }
    }
    at(place) = vehicle;
  }

 private:
  Vehicle& at(std::uint32_t place) const { return ring_[place & (slots_ - 1)]; }

  void grow() {
    const std::uint32_t slots = std::max(4U, 2 * slots_);
    auto ring = std::make_unique<Vehicle[]>(slots);
    for (std::uint32_t place = begin_; place != end_; ++place)
      ring[place & (slots - 1)] = at(place);
    ring_ = std::move(ring);
    slots_ = slots;
  }

  std::unique_ptr<Vehicle[]> ring_;
  std::uint32_t slots_ = 0;
  std::uint32_t begin_ = 0;
  std::uint32_t end_ = 0;
  float latest_h_ = 0;  // of all ready times, which saves a look at the back of the ring
};

}  // namespace evopt::traffic
