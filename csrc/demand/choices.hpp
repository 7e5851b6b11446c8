// Draws from many discrete distributions by inverting their running totals. A guide table (Chen
// and Asau, 1974) starts each search next to its answer.
#pragma once

#include <cstdint>
#include <span>

#include "common/runtime.hpp"

namespace evopt::demand {

// A table with one discrete distribution in each row, such as the destinations from each zone.
struct Choices {
  std::span<const std::int64_t> start;  // row r's entries are [start[r], start[r + 1])
  std::span<const double> cumulative;   // by entry, rising from r to r + 1
  // For the k-th of a row's n entries: the first one whose total is above r + k / n.
  std::span<const std::int32_t> guide;
  std::span<const std::int32_t> value;

  std::size_t rows() const { return start.size() - 1; }

  // The tables can be as large as the skims, so entries are checked as they are drawn.
  void check() const {
    require(!start.empty() && start.front() == 0 && std::ranges::is_sorted(start) &&
                start.back() == std::ssize(value) && guide.size() == value.size() &&
                cumulative.size() == value.size(),
            "a table of choices is malformed");
  }

  // A value below `limit`.
  std::int32_t draw(std::size_t row, double uniform, std::size_t limit) const {
    require(row < rows() && start[row] < start[row + 1], "there is nothing to choose from");
    const std::int64_t first = start[row], count = start[row + 1] - first;
    std::int64_t at =
        guide[first + static_cast<std::int64_t>(uniform * static_cast<double>(count))];
    require(at >= first && at < first + count, "a guide leaves its row");
    while (at + 1 < first + count && cumulative[at] <= static_cast<double>(row) + uniform) ++at;
    require(static_cast<std::size_t>(value[at]) < limit, "a choice is out of range");
    return value[at];
  }
};

}  // namespace evopt::demand
