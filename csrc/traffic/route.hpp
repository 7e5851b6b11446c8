// Routes packed into a few bits a node, as the list of turns that they take. Loading waits mostly
// on memory, and this way a vehicle carries all or most of its route with it.
#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "traffic/paths/graph.hpp"

namespace evopt::traffic {

// Turns, the first in the lowest bits, below one set bit that marks their end. Turn k takes a
// node's kth link, counted from 1, and a route's last turn is kArrive.
using Word = std::uint64_t;
inline constexpr std::int32_t kArrive = 0;
inline constexpr Word kSpent = 1;

inline int turn_bits(const paths::Graph& graph, std::int32_t node) {
  const auto ways = static_cast<std::uint32_t>(graph.first_out[node + 1] - graph.first_out[node]);
  return static_cast<int>(std::bit_width(ways | 1));
}

inline std::int32_t first_turn(Word word, int bits) {
  return static_cast<std::int32_t>(word & ((Word{1} << bits) - 1));
}

// Appends the route that takes `links` from `origin`.
inline void pack_route(const paths::Graph& graph, std::int32_t origin, paths::Ints links,
                       std::vector<Word>& words) {
  Word word = 0;
  int used = 0;
  const auto add = [&](std::int32_t node, std::int32_t turn) {
    const int bits = turn_bits(graph, node);
    if (used + bits > 63) {
      words.push_back(word | kSpent << used);
      word = 0;
      used = 0;
    }
    word |= static_cast<Word>(turn) << used;
    used += bits;
  };
  std::int32_t node = origin;
  for (const std::int32_t link : links) {
    add(node, link - graph.first_out[node] + 1);
    node = graph.links[link].to;
  }
  add(node, kArrive);
  words.push_back(word | kSpent << used);
}

// Unpacks a route one link at a time.
class RouteReader {
 public:
  explicit RouteReader(const Word* words) : words_(words) {}

  // The link taken from `node`, where the route has got to; kNone at its end.
  std::int32_t next_link(const paths::Graph& graph, std::int32_t node) {
    if (word_ == kSpent) word_ = *words_++;
    const int bits = turn_bits(graph, node);
    const std::int32_t turn = first_turn(word_, bits);
    word_ >>= bits;
    return turn == kArrive ? paths::kNone : graph.first_out[node] + turn - 1;
  }

  // What is left of the word in hand.
  Word word() const { return word_; }

 private:
  const Word* words_;
  Word word_ = kSpent;
};

}  // namespace evopt::traffic
