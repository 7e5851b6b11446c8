#include "location/prefixes.hpp"

#include <limits>
#include <utility>

#include "common/random.hpp"

namespace evopt::location {
namespace {

constexpr double kCovered = 1 - 1e-12;

}  // namespace

Prefixes::Prefixes(const Instance& instance)
    : instance_(instance),
      offset_(instance.least_cost()),
      links_{{0, 0}},
      weights_{0},
      cover_{0},
      sites_(1),
      keys_{0},
      waiting_{-1},
      cursors_(instance.clients()) {
  Random random(0);
  for (int site = 0; site < instance.sites(); ++site) site_keys_.push_back(random.next());
  for (int client = instance.clients() - 1; client >= 0; --client) rest(client, 0);
}

// Extends a client's last prefix by its next site, adds the step in cost to the longer prefix's
// weight, and returns that prefix.
int Prefixes::deepen(int client, int prefix) {
  const Row& row = instance_.rows()[client];
  const int rank = cursors_[client].depth++;
  const std::uint64_t key = keys_[prefix] + site_keys_[row.site[rank]];
  const auto [entry, fresh] = by_key_.try_emplace(key, size());
  if (fresh) {
    require(size() < std::numeric_limits<int>::max(), "the merged model is too large");
    links_.push_back({prefix, row.site[rank]});
    weights_.push_back(0);
    sites_.emplace_back(row.site, rank + 1);
    keys_.push_back(key);
    waiting_.push_back(-1);
  }
  weights_[entry->second] += row.cost_at(rank + 1) - row.cost[rank];
  return entry->second;
}

// Notes that a client ends at this prefix for the present, unless it has no further option.
void Prefixes::rest(int client, int prefix) {
  if (cursors_[client].depth == instance_.rows()[client].size) return;
  cursors_[client].next = std::exchange(waiting_[prefix], client);
}

// Works out x(S) for the prefixes from this one on. Returns whether any is below 1 while a client
// with further options ends there, in which case longer prefixes are needed.
bool Prefixes::sum_covers(std::span<const double> fractions, int from) {
  const int end = size();
  cover_.resize(end);
  double* cover = cover_.data();
  const Link* links = links_.data();
  const int* waiting = waiting_.data();
  bool short_client = false;
  for (int prefix = from; prefix < end; ++prefix) {
    cover[prefix] = cover[links[prefix].parent] + fractions[links[prefix].site];
    short_client |= (cover[prefix] < kCovered) & (waiting[prefix] >= 0);
  }
  return short_client;
}

std::span<const double> Prefixes::cover(std::span<const double> fractions, const Runtime& runtime) {
  const int known = size();
  if (!sum_covers(fractions, 1) && waiting_[0] < 0) return cover_;
  for (int prefix = 0; prefix < known; ++prefix) {
    // Skips a prefix that is covered or has no client waiting. The two are tested as one, since a
    // branch on either alone would often be mispredicted.
    if ((waiting_[prefix] | -static_cast<int>(cover_[prefix] >= kCovered)) < 0) continue;
    for (int client = std::exchange(waiting_[prefix], -1); client >= 0;) {
      if (client % 256 == 0) runtime.poll();
      const Row& row = instance_.rows()[client];
      const Cursor& cursor = cursors_[client];
      int end = prefix;
      for (double covered = cover_[prefix]; covered < kCovered && cursor.depth < row.size;) {
        covered += fractions[row.site[cursor.depth]];
        end = deepen(client, end);
      }
      rest(std::exchange(client, cursor.next), end);
    }
  }
  sum_covers(fractions, known);
  return cover_;
}

}  // namespace evopt::location
