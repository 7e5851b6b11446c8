// Dynamic traffic assignment: what is kept from one iteration to the next, and how far it is from
// user equilibrium (Wardrop, 1952), in which no driver could arrive sooner by another route.
#pragma once

#include <cstdint>
#include <vector>

#include "common/runtime.hpp"
#include "traffic/loading.hpp"
#include "traffic/paths/finder.hpp"
#include "traffic/route_book.hpp"

namespace evopt::traffic {

// The network, every vehicle's route, and the delays of the last loading. Each Iteration updates
// it. The caller's arrays must outlive it.
struct Assignment {
  // `journeys` is in order of departure. A vehicle with no path arrives at once.
  Assignment(const paths::Roads& roads, const Supply& link_supply, const paths::Journeys& journeys,
             const Runtime& runtime);

  // Takes a loading of the routes in the book as the last one.
  void record(Loaded day);

  // Of the last loading. Tables are bins x links, in the caller's order of links.
  double relative_gap(const Runtime& runtime) const;
  std::vector<float> delay_h() const;
  std::vector<std::uint32_t> entries() const;

  const paths::Graph graph;
  const Supply supply;
  const paths::Journeys vehicles;
  const paths::Batches batches;  // by slot
  const paths::TimesToGo to_go;
  RouteBook book;
  Loaded loaded;
  paths::Delays delays{0, 0};
  std::uint64_t loadings = 0;
};

}  // namespace evopt::traffic
