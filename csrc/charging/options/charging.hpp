// The skims, sites and fleet that settle what any EV's stop at any site takes.
#pragma once

#include <vector>

#include "charging/options/blocks.hpp"
#include "charging/options/trip.hpp"

namespace evopt::options {

// Each vehicle class's battery and consumption, and how fast it charges at each site.
struct Fleet {
  std::span<const double> battery_kwh, miles_per_kwh, min_soc, max_soc;  // by class
  std::span<const double> hours_per_kwh;                                 // classes x sites
  // For a class with a charging curve, its row of `curves` at each site; otherwise all -1.
  std::span<const std::int32_t> curve_of;
  // Rows of hours from empty to each of `curve_points` evenly spaced states of charge.
  std::span<const double> curves;
  std::size_t curve_points = 2;
  double overhead_h = 0;  // of every stop
};

// The EVs' trips and states of charge, as views of the caller's arrays with an entry for each EV.
struct Evs {
  std::span<const std::int32_t> origin, destination, vehicle_class;
  std::span<const double> depart_h, initial_soc, desired_soc;

  std::size_t size() const { return origin.size(); }
};

// Joins the skims, the sites and the fleet, and makes the Trip from which an EV's stops are found.
class ChargingModel {
 public:
  // The least slope of a charging curve up to one of its segments, and from that segment on, in
  // hours for a full battery. They give lower bounds on charging time.
  struct Quickest {
    double up_to, from;
  };

  // The skims' and the fleet's arrays must outlive the model.
  ChargingModel(const ZoneSkims& skims, const SiteSkims& legs,
                std::span<const std::int32_t> site_place, const Fleet& fleet, double value_of_time,
                const Runtime& runtime);
  ChargingModel(const ChargingModel&) = delete;

  std::size_t sites() const { return site_place_.size(); }
  double value_of_time() const { return value_of_time_; }
  const SiteBlocks& blocks() const { return blocks_; }
  const Quickest* quickest(std::size_t curve) const {
    return quickest_.data() + curve * fleet_.curve_points;
  }
  // In the first period.
  double drive_h(std::size_t from_site, std::size_t to_site) const {
    return legs_.between_h(site_place_[from_site], site_place_[to_site], skims_.zones);
  }

  // `trip` trusts its EVs: check them first.
  void check(const Evs& evs) const;
  Trip trip(const Evs& evs, std::size_t ev) const;
  // Starts to fetch what `trip` will read.
  void expect(const Evs& evs, std::size_t ev) const;

 private:
  std::vector<std::vector<std::int32_t>> sites_by_kind() const;
  std::size_t row_of(const Evs& evs, std::size_t ev) const;  // of the skims

  ZoneSkims skims_;
  SiteSkims legs_;
  Fleet fleet_;
  std::vector<std::int32_t> site_place_;
  std::size_t periods_;
  double value_of_time_, interval_h_;
  std::vector<double> give_up_h_;  // by class: how long after arrival to look for θ
  std::vector<Quickest> quickest_;
  SiteBlocks blocks_;
};

}  // namespace evopt::options
