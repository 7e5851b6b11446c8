// Fastest paths for a batch of trips from one zone: by A* for a few trips, or one tree for many.
//
// A* (Hart, Nilsson and Raphael, 1968) is led by each node's free-flow time to the destination,
// which no delay can undercut. So it leaves the free-flow path only where times have changed.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "common/runtime.hpp"
#include "traffic/paths/batches.hpp"
#include "traffic/paths/tree.hpp"

namespace evopt::paths {

// Free-flow times from every node to every zone; infinite from a node that may not be crossed.
class TimesToGo {
 public:
  TimesToGo(const Graph& graph, const Runtime& runtime);

  const float* to(std::int32_t zone) const { return hours_.data() + zone * nodes_; }

 private:
  std::size_t nodes_;
  std::vector<float> hours_;
};

// Finds the paths of a batch of trips, and changes from A* to a tree once that looks quicker. It
// reuses its buffers, so keep one for each thread.
class Finder {
 public:
  // Without `to_go`, every batch takes a tree.
  Finder(const Graph& graph, const Delays& delays, const TimesToGo* to_go,
         const Journeys& journeys);

  // Calls visit(place, links) for each of `trips`, which share an origin. The links are empty if
  // there is no path, and may be if none takes under limit_h(place). Trips that share a tree get
  // the paths of their mean departure.
  template <class Limit, class Visit>
  void find(Ints trips, Limit&& limit_h, Visit&& visit) {
    std::size_t place = 0;
    for (scanned_ = 0; place < trips.size() && !tree_pays(place, trips.size()); ++place) {
      search(trips[place], limit_h(place));
      visit(place, Ints(path_));
    }
    if (place < trips.size()) grow(trips.subspan(place));
    for (; place < trips.size(); ++place) {
      tree_.trace(graph_.zone_node[journeys_.destination[trips[place]]], path_);
      visit(place, Ints(path_));
    }
  }

 private:
  // The soonest that A* has reached a node, and the link by which it came.
  struct Label {
    double time_h = kNever;
    std::int32_t link = kNone;
  };
  // A node in A*'s heap. The order is reversed, so that the least time comes to the top.
  struct Candidate {
    bool operator<(const Candidate& other) const {
      return least_h != other.least_h ? least_h > other.least_h : node > other.node;
    }

    double least_h;  // of a whole trip through the node
    std::int32_t node;
  };

  bool tree_pays(std::size_t done, std::size_t trips) const;
  void search(std::int32_t trip, double limit_h);
  void grow(Ints trips);

  const Graph& graph_;
  const Delays& delays_;
  const TimesToGo* to_go_;
  Journeys journeys_;
  Tree tree_;
  std::vector<Label> labels_;
  std::vector<std::int32_t> labelled_;
  std::vector<Candidate> heap_;
  std::vector<std::int32_t> targets_;
  std::vector<std::int32_t> path_;
  std::size_t scanned_ = 0;  // nodes, by A* in this batch
};

// Calls visit(trip, links, worker) with each trip's fastest path, which is empty where there is
// none. Under delays, trips may share a search if they leave in the same one of `periods`.
template <class Visit>
void for_each_path(const Graph& graph, const Delays& delays, const Journeys& journeys, int periods,
                   const Runtime& runtime, Visit&& visit) {
  const Batches batches(journeys, graph.zones(), delays.empty() ? 1 : periods);
  std::optional<TimesToGo> to_go;
  if (!delays.empty()) to_go.emplace(graph, runtime);
  std::vector finders(runtime.jobs(), Finder(graph, delays, to_go ? &*to_go : nullptr, journeys));
  runtime.for_each(batches.size(), [&](std::size_t batch, int worker) {
    const Ints trips = batches[batch];
    finders[worker].find(
        trips, [](std::size_t) { return kNever; },
        [&](std::size_t place, Ints links) { visit(trips[place], links, worker); });
  });
}

}  // namespace evopt::paths
