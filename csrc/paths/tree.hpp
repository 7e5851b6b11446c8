// Fastest paths from one place, at free flow or under delays that change with the time of day.
#pragma once

#include <cstdint>
#include <vector>

#include "common/runtime.hpp"
#include "paths/delays.hpp"
#include "paths/graph.hpp"

namespace evopt::paths {

// Times this close differ by rounding alone, and the shorter path wins.
inline constexpr double kTieH = 1e-9;

// Reusable search state; keep one for each thread.
//
// Nodes wait in buckets of arrival time (Dial, 1969) rather than in a heap. A bucket is not
// sorted, so a node whose label improves after its scan is scanned again.
class alignas(64) Tree {
 public:
  Tree(const Graph& graph, const Delays& delays);

  // Leaves all `roots` at `depart_h`. Only the paths to `targets` are final, unless there are no
  // targets, when all are.
  void grow(Ints roots, double depart_h, Ints targets);
  void grow(std::int32_t root, double depart_h, Ints targets) {
    grow(Ints(&root, 1), depart_h, targets);
  }

  // Since departure; infinite where there is no path.
  double time_h(std::int32_t node) const { return time_h_[node]; }
  bool reaches(std::int32_t node) const;
  // These two need a node that is reached. A root's last link is kNone.
  double length_mi(std::int32_t node) const { return labels_[node].length_mi; }
  std::int32_t last_link(std::int32_t node) const { return labels_[node].link; }

  // Replaces `links` by the path to `node`, in driving order; empty where there is none.
  void trace(std::int32_t node, std::vector<std::int32_t>& links) const;

 private:
  struct Label {
    double length_mi;
    std::int32_t link;
    bool waiting;
  };

  template <bool kDelayed>
  void search(double depart_h, Ints targets);
  template <bool kDelayed>
  void scan(std::int32_t node, double depart_h);
  void enqueue(std::int32_t node);

  const Graph& graph_;
  const Delays& delays_;
  double buckets_per_h_;
  std::vector<double> time_h_;
  std::vector<Label> labels_;
  std::vector<std::vector<std::int32_t>> buckets_;  // a ring
  std::int64_t current_ = 0;
  std::size_t queued_ = 0;
};

inline std::vector<Tree> tree_for_each_worker(const Graph& graph, const Delays& delays,
                                              const Runtime& runtime) {
  return std::vector<Tree>(runtime.jobs(), Tree(graph, delays));
}

}  // namespace evopt::paths
