// Uncapacitated facility location, in the form that every method here works on.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/runtime.hpp"

namespace evopt::location {

using Flags = std::vector<std::uint8_t>;

// The problem as the caller states it. Each client has a row of options, [start[c], start[c + 1])
// in `site` and `cost`. The arrays must outlive whatever is built on them.
struct LocationProblem {
  std::span<const std::int64_t> start;
  std::span<const std::int32_t> site;
  std::span<const double> cost;          // ascending within a row
  std::span<const double> outside_cost;  // by client: what it pays with no option open; may be inf
  std::span<const double> fixed_cost;
  std::span<const std::uint8_t> always_open;
  std::int64_t max_new = -1;  // negative: no limit
};

// A client's options that are cheaper than `ceiling`, which it pays when all of them are closed.
struct Row {
  const std::int32_t* site;
  const double* cost;
  double ceiling;
  int size;

  double cost_at(int rank) const { return rank < size ? cost[rank] : ceiling; }
};

// A problem with the same optimum in which every set of open sites has a finite cost.
//
// A client never pays more than at an existing station. Nor, unless new sites are limited, does it
// pay more than it would to open a site for itself alone. Both become its ceiling, so existing
// stations are in no row, and stay closed until `complete`.
class Instance {
 public:
  Instance(const LocationProblem& problem, const Runtime& runtime);

  std::span<const Row> rows() const { return rows_; }
  int clients() const { return static_cast<int>(rows_.size()); }
  int sites() const { return static_cast<int>(problem_.fixed_cost.size()); }
  double fixed_cost(int site) const { return problem_.fixed_cost[site]; }
  double least_cost() const;  // if every client had its first choice at no fixed cost
  int max_open() const { return max_open_; }
  bool limited() const { return max_open_ < sites(); }
  bool useful(int site) const { return useful_[site]; }  // whether it is in any row

  // Calls body(client) for every client, on the runtime's threads.
  template <class Body>
  void for_clients(const Runtime& runtime, Body body) const {
    runtime.for_blocks(rows_.size(), 16384, [&](std::size_t begin, std::size_t end, int) {
      for (std::size_t client = begin; client < end; ++client) body(static_cast<int>(client));
    });
  }

  double objective(const Flags& open) const;

  // A plan for the caller's problem that costs no more than `open` does here.
  Flags complete(Flags open) const;

  // By client, the rank in the caller's row of its cheapest open option from `from` on, or the
  // row's length.
  int first_open(int client, const Flags& open, int from = 0) const;
  int length(int client) const {
    return static_cast<int>(problem_.start[client + 1] - problem_.start[client]);
  }

 private:
  LocationProblem problem_;
  std::vector<Row> rows_;
  std::vector<int> own_rank_;  // by client: the option that it would open alone, or -1
  Flags useful_;
  double sunk_cost_ = 0;
  int max_open_;
};

}  // namespace evopt::location
