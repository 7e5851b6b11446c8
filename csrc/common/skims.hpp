// Times and distances between zones, by period of the day.
#pragma once

#include <cstdint>
#include <span>

#include "common/runtime.hpp"

namespace evopt {

// A view of the caller's skim matrices, with the period that serves each interval of the day.
struct ZoneSkims {
  std::size_t zones = 0;
  std::span<const double> time_h, distance_mi;  // periods x origins x destinations
  std::span<const std::int32_t> period_of_interval;

  std::size_t periods() const { return time_h.size() / (zones * zones); }
  double interval_h() const { return 24 / static_cast<double>(period_of_interval.size()); }

  std::size_t period_of(std::size_t interval) const {
    const std::size_t intervals = period_of_interval.size();  // dividing is slow, and rare
    return period_of_interval[interval < intervals ? interval : interval % intervals];
  }

  void check() const {
    require(zones > 0 && !period_of_interval.empty(), "skims are empty");
    require(time_h.size() == periods() * zones * zones && distance_mi.size() == time_h.size(),
            "skims are not square");
    require_indices(period_of_interval, periods(), "an interval has no skim");
  }
};

}  // namespace evopt
