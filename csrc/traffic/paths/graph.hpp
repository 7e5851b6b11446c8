// The road network as a forward star: the links out of each node lie together.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace evopt::paths {

using Ints = std::span<const std::int32_t>;
using Reals = std::span<const double>;

inline constexpr std::int32_t kNone = -1;

// The network as the caller gives it: views of its arrays, with links in the caller's order.
struct Roads {
  std::span<const std::uint8_t> passable;  // by node: may a path cross it?
  Ints zone_node;
  Ints from_node;
  Ints to_node;
  Reals length_mi;
  Reals free_flow_h;
};

// A one-way road between two nodes.
struct Link {
  double free_flow_h;
  double length_mi;
  std::int32_t from;
  std::int32_t to;
};

// The network as the searches use it, with links renumbered so that those out of one node are
// consecutive.
struct Graph {
  explicit Graph(const Roads& roads);

  // The same roads, driven the other way.
  Graph reversed() const;

  std::size_t nodes() const { return passable.size(); }
  std::size_t zones() const { return zone_node.size(); }

  std::span<const std::uint8_t> passable;
  Ints zone_node;
  std::vector<Link> links;
  std::vector<std::int32_t> first_out;  // by node, with one more at the end
  std::vector<std::int32_t> given_as;   // by link: its position in the caller's arrays
  double median_link_h = 1;             // of the links that take any time
};

}  // namespace evopt::paths
