// Fastest paths from one place, at free flow or under delays that change with the time of day.
//
// It is Dijkstra's method, but nodes wait in buckets of arrival time (Dial, 1969) rather than in a
// heap. A bucket is not sorted, so a node whose label improves after its scan is scanned again. A
// bucket's nodes are scanned together, in passes with few branches, since mispredicted ones would
// take most of the time.
#pragma once

#include <cstdint>
#include <limits>
#include <vector>

#include "traffic/paths/delays.hpp"
#include "traffic/paths/graph.hpp"

namespace evopt::paths {

// Times this close differ by rounding alone, and the shorter path wins.
inline constexpr double kTieH = 1e-9;
inline constexpr double kNever = std::numeric_limits<double>::infinity();

// A tree of fastest paths, which can be grown again from other roots. It reuses its buffers, so
// keep one for each thread.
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
  bool reaches(std::int32_t node) const { return time_h_[node] < kNever; }
  // These two need a node that is reached. A root's last link is kNone.
  double length_mi(std::int32_t node) const { return labels_[node].length_mi; }
  std::int32_t last_link(std::int32_t node) const { return labels_[node].link; }

  // Replaces `links` by the path to `node`, in driving order; empty where there is none.
  void trace(std::int32_t node, std::vector<std::int32_t>& links) const;

 private:
  // The best path so far to a node: its length, its last link, and whether the node awaits a scan.
  struct Label {
    double length_mi;
    std::int32_t link;
    bool waiting;
  };

  // A node as it stood when its scan began.
  struct Source {
    double time_h;
    double length_mi;
    Delays::Moment delay;
  };
  // A link to be relaxed, and the position in `sources_` of the node that it leaves.
  struct Step {
    std::int32_t link;
    std::int32_t source;
  };
  // A step that may improve the label at its far end, with the time at which it gets there.
  struct Offer {
    double time_h;
    Step step;
  };

  template <bool kDelayed>
  void search(double depart_h, Ints targets);
  template <bool kDelayed>
  std::size_t list_steps(Ints nodes, double depart_h);
  template <bool kDelayed>
  std::size_t make_offers(std::size_t steps);
  void accept(const Offer& offer);
  void enqueue(std::int32_t node);

  const Graph& graph_;
  const Delays& delays_;
  double buckets_per_h_;
  std::vector<double> time_h_;
  std::vector<Label> labels_;
  std::vector<std::vector<std::int32_t>> buckets_;  // a ring
  std::vector<Source> sources_;
  std::vector<Step> steps_;
  std::vector<Offer> offers_;
  std::int64_t current_ = 0;
  std::size_t queued_ = 0;
};

}  // namespace evopt::paths
