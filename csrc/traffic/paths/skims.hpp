// Zone-to-zone times and distances, from one tree of fastest paths for each origin.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "common/runtime.hpp"
#include "traffic/paths/delays.hpp"
#include "traffic/paths/graph.hpp"

namespace evopt::paths {

// An allocator that leaves new elements unwritten, so that the threads share the cost of first
// touching the memory.
template <class T>
struct Unfilled : std::allocator<T> {
  // Keeps this allocator in use where a container asks for one of another type.
  template <class U>
  struct rebind {
    using other = Unfilled<U>;
  };
  Unfilled() = default;
  template <class U>
  Unfilled(const Unfilled<U>&) {}
  template <class U>
  void construct(U*) {}
};

using Matrix = std::vector<double, Unfilled<double>>;

// The times and distances of fastest paths, as origins x destinations. They are infinite where
// there is no path, and zero from a node to itself.
struct Skims {
  Matrix time_h;
  Matrix distance_mi;
};

// Between these nodes, as the mean over the departures.
Skims skim(const Roads& roads, std::span<const float> delay_h, Ints origins, Ints destinations,
           Reals depart_h, const Runtime& runtime);

// For each departure, the most that any trip loses on its free-flow path, beyond `share` of its
// free-flow time. It bounds what a skim would show, for a fraction of the work.
std::vector<double> worst_losses_h(const Roads& roads, std::span<const float> delay_h,
                                   Reals depart_h, double share, const Runtime& runtime);

}  // namespace evopt::paths
