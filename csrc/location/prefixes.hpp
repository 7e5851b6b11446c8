// The merged model, on which the bound, the branching and the MILP all work. Clients that rank the
// same sites first share one row, which makes it far smaller than the textbook model.
#pragma once

#include <cstdint>
#include <span>
#include <unordered_map>
#include <vector>

#include "location/instance.hpp"

namespace evopt::location {

// The objective, written over prefixes. A prefix is the set of a client's k cheapest sites. The
// client pays for its first option, and then the step from its k-th cost to the next whenever that
// prefix has no open site. Clients with the same prefix share it, and its weight is the sum of
// their steps. With x[i] for site i, and x(S) for the sum of x over prefix S, the objective is
//
//   offset + sum of fixed_cost[i] x[i] + sum of weight[S] max(0, 1 - x(S)).
//
// Prefixes are added as they are needed. Leaving some out is a relaxation, and weights only grow.
class Prefixes {
 public:
  explicit Prefixes(const Instance& instance);

  int size() const { return static_cast<int>(links_.size()); }
  double offset() const { return offset_; }
  double weight(int prefix) const { return weights_[prefix]; }
  std::span<const std::int32_t> sites(int prefix) const { return sites_[prefix]; }
  // The prefix without its last site, which comes earlier. Prefix 0 is empty and weighs nothing.
  int parent(int prefix) const { return links_[prefix].parent; }

  // Returns x(S) by prefix, valid until the next call. First it adds the prefixes that these
  // fractions leave short of 1, so that the model gives their true cost.
  std::span<const double> cover(std::span<const double> fractions, const Runtime& runtime);

 private:
  // A prefix as a node of a tree: the prefix before it, and the site that it adds.
  struct Link {
    int parent, site;
  };
  // How many of a client's sites are in prefixes so far. Clients that end at one prefix form a
  // list.
  struct Cursor {
    int depth = 0;
    int next = -1;  // another client that ends at the same prefix
  };

  bool sum_covers(std::span<const double> fractions, int from);
  int deepen(int client, int prefix);
  void rest(int client, int prefix);

  const Instance& instance_;
  double offset_;
  std::vector<Link> links_;
  std::vector<double> weights_, cover_;
  std::vector<std::span<const std::int32_t>> sites_;
  // A set is known by the sum of its sites' random 64-bit keys.
  std::vector<std::uint64_t> site_keys_, keys_;
  std::unordered_map<std::uint64_t, int> by_key_;
  std::vector<int> waiting_;  // by prefix: a client with more options that ends here, or -1
  std::vector<Cursor> cursors_;
};

}  // namespace evopt::location
