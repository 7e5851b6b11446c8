// Times and distances between zones and the places where sites are, by period of the day. Where
// every site is at its zone's centre, the places are the zones and these are the zones' own skims.
#pragma once

#include <cstdint>
#include <span>

#include "common/runtime.hpp"

namespace evopt {

// The two legs of a trip by way of a site: from its origin to the site, and on to its destination.
struct SiteSkims {
  std::span<const std::int32_t> zone;                     // by place: its own, or the nearest
  std::span<const double> to_time_h, to_distance_mi;      // periods x zones x places
  std::span<const double> from_time_h, from_distance_mi;  // periods x places x zones

  std::size_t places() const { return zone.size(); }
  // Roughly, in the first period: there are no skims from place to place.
  double between_h(std::size_t from, std::size_t to, std::size_t zones) const {
    return from_time_h[from * zones + zone[to]];
  }

  void check(std::size_t periods, std::size_t zones) const {
    require_indices(zone, zones, "a place has no zone");
    for (const auto skim : {to_time_h, to_distance_mi, from_time_h, from_distance_mi}) {
      require(skim.size() == periods * zones * places(), "the sites' skims differ in size");
    }
  }
};

}  // namespace evopt
