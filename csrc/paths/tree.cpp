#include "paths/tree.hpp"

#include <algorithm>
#include <limits>

namespace evopt::paths {
namespace {

constexpr double kNever = std::numeric_limits<double>::infinity();
constexpr std::int64_t kBuckets = 1024;
constexpr double kBucketsPerLink = 2;

}  // namespace

Tree::Tree(const Graph& graph, const Delays& delays)
    : graph_(graph),
      delays_(delays),
      buckets_per_h_(kBucketsPerLink / std::max(graph.median_link_h, kTieH)),
      time_h_(graph.nodes()),
      labels_(graph.nodes()),
      buckets_(kBuckets) {}

bool Tree::reaches(std::int32_t node) const { return time_h_[node] < kNever; }

// A node beyond the ring goes in its farthest bucket: an early scan costs work but is not wrong.
inline void Tree::enqueue(std::int32_t node) {
  const double farthest = static_cast<double>(current_ + kBuckets - 1);
  const auto bucket = static_cast<std::int64_t>(std::min(time_h_[node] * buckets_per_h_, farthest));
  buckets_[std::max(bucket, current_) & (kBuckets - 1)].push_back(node);
  ++queued_;
}

template <bool kDelayed>
inline void Tree::scan(std::int32_t node, double depart_h) {
  const double here_h = time_h_[node];
  const double here_mi = labels_[node].length_mi;
  Delays::Moment delay{};
  if constexpr (kDelayed) delay = delays_.moment(depart_h + here_h);
  const std::int32_t end = graph_.first_out[node + 1];
  for (std::int32_t index = graph_.first_out[node]; index < end; ++index) {
    const Link& link = graph_.links[index];
    double there_h = here_h + link.free_flow_h;
    if constexpr (kDelayed) there_h += delay[index];
    const double known_h = time_h_[link.to];
    if (there_h > known_h + kTieH) continue;
    const double there_mi = here_mi + link.length_mi;
    if (there_h >= known_h - kTieH && there_mi >= labels_[link.to].length_mi) continue;
    time_h_[link.to] = std::min(there_h, known_h);
    labels_[link.to] = {there_mi, index, true};
    if (graph_.passable[link.to]) enqueue(link.to);
  }
}

template <bool kDelayed>
void Tree::search(double depart_h, Ints targets) {
  std::size_t settled = 0;
  for (; queued_ > 0; ++current_) {
    auto& bucket = buckets_[current_ & (kBuckets - 1)];
    if (bucket.empty()) continue;
    const double final_below_h = static_cast<double>(current_) / buckets_per_h_ - 2 * kTieH;
    while (settled < targets.size() && time_h_[targets[settled]] < final_below_h) ++settled;
    if (settled > 0 && settled == targets.size()) break;
    for (std::size_t place = 0; place < bucket.size(); ++place) {
      const std::int32_t node = bucket[place];
      if (!labels_[node].waiting) continue;
      labels_[node].waiting = false;
      scan<kDelayed>(node, depart_h);
    }
    queued_ -= bucket.size();
    bucket.clear();
  }
}

void Tree::grow(Ints roots, double depart_h, Ints targets) {
  for (; queued_ > 0; ++current_) {
    auto& left_over = buckets_[current_ & (kBuckets - 1)];
    queued_ -= left_over.size();
    left_over.clear();
  }
  current_ = 0;
  std::fill(time_h_.begin(), time_h_.end(), kNever);
  for (const std::int32_t root : roots) {
    time_h_[root] = 0;
    labels_[root] = {0, kNone, true};
    enqueue(root);
  }
  if (delays_.empty()) {
    search<false>(depart_h, targets);
  } else {
    search<true>(depart_h, targets);
  }
}

void Tree::trace(std::int32_t node, std::vector<std::int32_t>& links) const {
  links.clear();
  if (!reaches(node)) return;
  for (auto link = last_link(node); link != kNone; link = last_link(graph_.links[link].from)) {
    require(links.size() < graph_.nodes(), "a path runs in a circle");
    links.push_back(link);
  }
  std::reverse(links.begin(), links.end());
}

}  // namespace evopt::paths
