// Every vehicle's route, in one array. Vehicles share the free-flow route between their zones
// until they are given one of their own.
#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "common/runtime.hpp"
#include "traffic/paths/batches.hpp"
#include "traffic/route.hpp"

namespace evopt::traffic {

// Stores the packed routes that route choice writes and loading follows.
class RouteBook {
 public:
  RouteBook(const paths::Graph& graph, const paths::Journeys& vehicles, const Runtime& runtime);

  const Word* words() const { return words_.data(); }
  std::uint32_t first_word(std::size_t vehicle) const { return start_[vehicle] + 1; }
  // Of the fastest path on empty roads; 0 if there is none.
  float free_flow_h(std::size_t vehicle) const { return heading(start_[vehicle]).free_flow_h; }

  // Calls visit(link) along the vehicle's route.
  template <class Visit>
  void follow(std::size_t vehicle, Visit&& visit) const {
    RouteReader route(words() + first_word(vehicle));
    std::int32_t link = route.next_link(graph_, graph_.zone_node[vehicles_.origin[vehicle]]);
    for (; link != paths::kNone; link = route.next_link(graph_, graph_.links[link].to)) visit(link);
  }

  void replace(std::size_t vehicle, paths::Ints links);
  // Frees the routes that were replaced. No vehicle may be on the road.
  void compact();

 private:
  // The word before each route.
  struct Heading {
    float free_flow_h;
    std::uint32_t words;  // with this one
  };

  Heading heading(std::uint32_t start) const { return std::bit_cast<Heading>(words_[start]); }
  void append(std::int32_t origin, paths::Ints links, float free_flow_h,
              std::vector<Word>& words) const;

  const paths::Graph& graph_;
  paths::Journeys vehicles_;
  std::vector<Word> words_;
  std::size_t shared_words_ = 0;  // these come first
  std::vector<std::uint32_t> start_;
};

}  // namespace evopt::traffic
