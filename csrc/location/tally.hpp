// Sums by site, in memory that follows the number of sites touched and not of all sites.
#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace evopt::location {

// A small hash table from sites to sums, with open addressing. Each open site has one, so an array
// over all sites would take memory in the square of their number.
class Tally {
 public:
  // One cell of the table.
  struct Slot {
    int site = -1;  // -1 where the slot is empty
    double sum = 0;
  };

  double operator[](int site) const { return slots_[find(site)].sum; }
  std::span<const Slot> slots() const { return slots_; }

  void add(int site, double amount) {
    Slot& slot = slots_[find(site)];
    slot.sum += amount;
    if (slot.site >= 0) return;
    slot.site = site;
    if (++used_ * 3 > slots_.size()) grow();
  }

  void clear() {
    slots_.assign(slots_.size(), Slot{});
    used_ = 0;
  }

 private:
  std::size_t find(int site) const {
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = site & mask;
    while (slots_[at].site != site && slots_[at].site >= 0) at = (at + 7) & mask;
    return at;
  }

  void grow() {
    const auto old = std::exchange(slots_, std::vector<Slot>(slots_.size() * 2));
    for (const Slot& slot : old) {
      if (slot.site >= 0) slots_[find(slot.site)] = slot;
    }
  }

  std::vector<Slot> slots_{4};
  std::size_t used_ = 0;
};

}  // namespace evopt::location
