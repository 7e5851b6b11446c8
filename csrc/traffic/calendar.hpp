// The vehicles that are under way, filed by the step in which they reach the end of their link.
//
// It is a calendar queue (Brown, 1988) whose buckets are not sorted. They are made of blocks that
// are used again at once, so loading reads and writes memory in order, and mostly in the cache.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "traffic/route.hpp"

namespace evopt::traffic {

// A vehicle on the road: the link that it is on, and the rest of its route.
struct Vehicle {
  double ready_h;           // when it would leave the link at free flow
  Word turns;               // from the end of this link on
  std::uint32_t next_word;  // in the route book
  std::int32_t link;
};

// The loading's event queue: a ring of buckets, one for each of the coming time steps.
class Calendar {
 public:
  // How far ahead a vehicle can be filed.
  static constexpr std::int64_t kSteps = 512;

  void file(std::int64_t step, const Vehicle& vehicle) {
    Bucket& bucket = buckets_[step & (kSteps - 1)];
    if (bucket.next == bucket.end) extend(bucket);
    *bucket.next++ = vehicle;
  }

  // Empties the step's bucket through visit(vehicles), which may file more in it.
  template <class Visit>
  void drain(std::int64_t step, Visit&& visit) {
    Bucket& bucket = buckets_[step & (kSteps - 1)];
    for (std::size_t place = 0; place < bucket.blocks.size(); ++place) {
      std::unique_ptr<Block> block = std::move(bucket.blocks[place]);
      std::span<const Vehicle> vehicles(*block);
      if (place + 1 == bucket.blocks.size()) {
        vehicles = {block->data(), bucket.next};
        bucket.next = bucket.end = nullptr;
      }
      visit(vehicles);
      spare_.push_back(std::move(block));
    }
    bucket.blocks.clear();
  }

 private:
  using Block = std::array<Vehicle, 128>;
  // The vehicles that are due in one step, in blocks of which only the last may have room.
  struct Bucket {
    Vehicle* next = nullptr;  // in the last block
    Vehicle* end = nullptr;
    std::vector<std::unique_ptr<Block>> blocks;
  };

  void extend(Bucket& bucket) {
    if (spare_.empty()) spare_.push_back(std::make_unique<Block>());
    bucket.next = spare_.back()->data();
    bucket.end = bucket.next + spare_.back()->size();
    bucket.blocks.push_back(std::move(spare_.back()));
    spare_.pop_back();
  }

  std::array<Bucket, kSteps> buckets_;
  std::vector<std::unique_ptr<Block>> spare_;
};

}  // namespace evopt::traffic
