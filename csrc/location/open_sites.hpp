// A set of open sites that knows, without looking at any client, what each move would cost.
#pragma once

#include <cstdint>
#include <vector>

#include "location/instance.hpp"
#include "location/tally.hpp"

namespace evopt::location {

// The current plan of a local search. It keeps tables of what opening each site would gain, what
// closing it would lose, and how far the two overlap in a swap, as Resende and Werneck's swap
// search does. A move revisits only the clients whose best or second-best open site it changes.
class OpenSites {
 public:
  OpenSites(const Instance& instance, const Runtime& runtime);

  // Starts afresh from these sites, which also clears the rounding that moves pile up.
  void reset(const Flags& open, const Runtime& runtime);
  void toggle(int site);

  const Instance& instance() const { return instance_; }
  const Flags& open() const { return open_; }
  int open_count() const { return open_count_; }
  bool full() const { return open_count_ >= instance_.max_open(); }
  double objective() const { return objective_; }
  int served(int site) const { return served_[site]; }
  std::int64_t work() const { return work_; }  // options visited so far
  std::int64_t work_of_reset() const { return work_of_reset_; }

  double cost_to_add(int site) const { return instance_.fixed_cost(site) - gain_[site]; }
  double cost_to_drop(int site) const { return loss_[site] - instance_.fixed_cost(site); }
  // By closed site: how much less a swap with this open site costs than the add and the drop.
  const Tally& overlap(int site) const { return overlap_[site]; }

  // What an open site is typically worth to its clients: the scale for temperatures and steps.
  double site_worth() const;

 private:
  // An entry of a site's column: a client that has the site as an option, and its rank in that row.
  struct Listing {
    int client, rank;
  };

  int next_open(const Row& row, int rank) const;
  void count(int client, int sign);

  const Instance& instance_;
  std::vector<std::size_t> column_start_;
  std::vector<Listing> columns_;
  std::vector<int> first_, second_;  // by client: ranks of its two cheapest open options
  std::vector<Listing> affected_;
  Flags open_;
  std::vector<double> gain_, loss_;
  std::vector<Tally> overlap_;
  std::vector<int> served_;
  int open_count_ = 0;
  double objective_ = 0;
  std::int64_t work_ = 0, work_of_reset_ = 0;
};

}  // namespace evopt::location
