#include "demand/drivers.hpp"

#include <cmath>
#include <limits>
#include <utility>

#include "common/random.hpp"
#include "demand/truncated_normal.hpp"

namespace evopt::demand {
namespace {

constexpr double kPlugKw = 7, kPlugSoc = 0.9;
constexpr double kShortNightH = 8;
constexpr int kEarlierDays = 4;
constexpr double kLeastPurchase = 0.1;  // of the battery
// Kept clear of both ends of the battery, so that a stop can be made off the direct route.
constexpr double kDetourMargin = 0.05;
constexpr double kStopH = 0.5;                // between the pieces of a long trip
constexpr double kLongestWayRound = 1.25;     // through a waypoint, over the direct distance
constexpr double kHoursPerMileOffAim = 0.01;  // against a waypoint that comes early or late
constexpr std::size_t kBlock = 2048;

// A class of vehicle, and the states of charge between which its drivers keep it.
struct Car {
  Car(const Population& all, std::size_t at)
      : battery_kwh(all.battery_kwh[at]),
        range_mi(battery_kwh * all.miles_per_kwh[at]),
        least_purchase(std::min(kLeastPurchase, (all.max_soc[at] - all.min_soc[at]) / 4)),
        bottom(all.min_soc[at] + least_purchase * (kDetourMargin / kLeastPurchase)),
        top(all.max_soc[at] - least_purchase * (kDetourMargin / kLeastPurchase)),
        threshold(all.threshold.mean, all.threshold.sd, bottom, top - least_purchase),
        reserve(all.reserve.mean, all.reserve.sd, bottom, top - least_purchase) {}

  double battery_kwh, range_mi, least_purchase, bottom, top;
  TruncatedNormal threshold, reserve;
};

// Places at which a trip could call: origins x places, and places x destinations.
struct Stops {
  const double *to_h, *to_mi, *from_h, *from_mi;
  std::size_t count;
};

// One period's skims.
struct Roads {
  const double *time_h, *distance_mi;
  std::size_t zones;

  double hours(std::size_t from, std::size_t to) const { return time_h[from * zones + to]; }
  double miles(std::size_t from, std::size_t to) const { return distance_mi[from * zones + to]; }

  Stops at_zones() const { return {time_h, distance_mi, time_h, distance_mi, zones}; }

  // A stop on the way, between these distances from the origin and near the aim; or -1.
  std::int32_t waypoint(const Stops& stops, std::size_t from, std::size_t to, double low_mi,
                        double aim_mi, double high_mi) const {
    const double direct_mi = miles(from, to);
    std::int32_t best = -1;
    double best_h = std::numeric_limits<double>::infinity();
    for (std::size_t stop = 0; stop < stops.count; ++stop) {
      const std::size_t there = from * stops.count + stop, onward = stop * zones + to;
      const double there_mi = stops.to_mi[there];
      if (!(there_mi > low_mi && there_mi <= high_mi)) continue;
      const double onward_mi = stops.from_mi[onward];
      if (onward_mi >= direct_mi || there_mi + onward_mi > kLongestWayRound * direct_mi) continue;
      const double way_h = stops.to_h[there] + stops.from_h[onward] +
                           kHoursPerMileOffAim * std::abs(there_mi - aim_mi);
      if (way_h < best_h) {
        best_h = way_h;
        best = static_cast<std::int32_t>(stop);
      }
    }
    return best;
  }
};

// One vehicle and its driver's habits. It carries the charge from trip to trip, and writes the last
// day's stops to a DriverDay.
class Driver {
 public:
  Driver(const Population& all, std::span<const Car> cars, Random random, std::int32_t id,
         bool every_trip, DriverDay& out, std::int64_t& rows)
      : all_(all),
        random_(random),
        id_(id),
        class_(all.classes.draw(0, random_.uniform(), cars.size())),
        car_(cars[class_]),
        reserve_(car_.reserve.quantile(random_.uniform())),
        limit_(reserve_),
        every_trip_(every_trip),
        out_(out),
        rows_(rows) {}

  void visit(std::vector<double>& depart_h) {
    const std::size_t pattern = draw_pattern(all_.visits), trip = all_.visits.start[pattern];
    soc_ = between_stops();
    draw_departures(all_.visits, pattern, depart_h);
    today_ = true;
    drive(all_.visits.origin[trip], all_.visits.destination[trip], depart_h[0]);
  }

  void live(std::vector<double>& depart_h) {
    const DayPatterns& days = all_.days;
    const std::size_t zones = all_.skims.zones, own = days.placed() ? draw_pattern(days) : 0;
    home_ = days.placed() ? days.home[own] : all_.homes.draw(0, random_.uniform(), zones);
    if (!days.placed()) work_ = all_.destinations.draw(home_, random_.uniform(), zones);
    home_plug_ = random_.uniform() < all_.home_plug[home_];
    work_plug_ = random_.uniform() < all_.work_plug;
    if (!home_plug_) limit_ = std::max(reserve_, car_.threshold.quantile(random_.uniform()));

    soc_ = home_plug_ ? kPlugSoc : between_stops();
    const bool refills =
        home_plug_ && (kPlugSoc - car_.bottom) * car_.battery_kwh <= kPlugKw * kShortNightH;
    for (int day = refills ? 0 : kEarlierDays; day >= 0; --day) {
      today_ = day == 0;
      follow(days.placed() ? own : draw_pattern(days), depart_h);
    }
  }

 private:
  std::size_t draw_pattern(const DayPatterns& days) {
    return days.share.draw(0, random_.uniform(), days.size());
  }

  double draw(Normal normal) {
    return normal.mean + normal.sd * normal_quantile(random_.uniform());
  }

  // What the driver leaves a charger with, having come with `arrive_soc`.
  double leave_soc(double arrive_soc, double target) const {
    return std::min(car_.top, std::max(target, arrive_soc + car_.least_purchase));
  }

  // Draws the charge at a random moment for a driver who relies on fast chargers. A fuller charge
  // lasts longer, and rejection sampling weights it so. Starting in this steady state means that
  // few earlier days have to be simulated.
  double between_stops() {
    while (true) {
      const double soc = limit_ + random_.uniform() * (car_.top - limit_);
      if (soc <= leave_soc(limit_, draw(all_.target))) return soc;
    }
  }

  void draw_departures(const DayPatterns& days, std::size_t pattern,
                       std::vector<double>& depart_h) {
    const std::size_t points = days.depart_h.size() / days.activity.size();
    depart_h.clear();
    for (std::int64_t trip = days.start[pattern]; trip < days.start[pattern + 1]; ++trip) {
      const double place = random_.uniform() * static_cast<double>(points - 1);
      const double* below = &days.depart_h[trip * points + static_cast<std::size_t>(place)];
      depart_h.push_back(below[0] + (place - std::floor(place)) * (below[1] - below[0]));
    }
    std::ranges::sort(depart_h);
  }

  void follow(std::size_t pattern, std::vector<double>& depart_h) {
    const DayPatterns& days = all_.days;
    draw_departures(days, pattern, depart_h);
    std::int32_t here = home_;
    for (std::size_t step = 0; step < depart_h.size(); ++step) {
      const std::size_t trip = days.start[pattern] + step;
      const std::int32_t activity = days.activity[trip];
      const std::int32_t from = days.placed() ? days.origin[trip] : here;
      here = days.placed() ? days.destination[trip] : place_for(activity, here);

      const double plugged_h = std::max(0.0, depart_h[step] - plugged_from_h_);
      soc_ = std::max(soc_, std::min(kPlugSoc, soc_ + kPlugKw * plugged_h / car_.battery_kwh));
      drive(from, here, depart_h[step]);
      // Wherever a listed day ends, the night is spent at home.
      const bool at_home = activity == kAtHome || step + 1 == depart_h.size();
      plugged_from_h_ = kUnplugged;
      if (at_home ? home_plug_ : activity == kAtWork && work_plug_) {
        plugged_from_h_ = depart_h[step] + roads_at(depart_h[step]).hours(from, here);
      }
    }
    plugged_from_h_ -= 24;
  }

  std::int32_t place_for(std::int32_t activity, std::int32_t here) {
    if (activity != kElsewhere) return activity == kAtHome ? home_ : work_;
    return all_.destinations.draw(here, random_.uniform(), all_.skims.zones);
  }

  Roads roads_at(double hour) const {
    const ZoneSkims& skims = all_.skims;
    const std::size_t period = skims.period_of(static_cast<std::size_t>(hour / skims.interval_h()));
    const std::size_t first = period * skims.zones * skims.zones;
    return {&skims.time_h[first], &skims.distance_mi[first], skims.zones};
  }

  void drive(std::int32_t from, std::int32_t to, double depart_h) {
    const Roads roads = roads_at(depart_h);
    if (!std::isfinite(roads.miles(from, to))) return;
    out_.trips_driven += today_;
    if (const double left = soc_ - roads.miles(from, to) / car_.range_mi; left >= limit_) {
      return record(roads, from, to, depart_h, left, false);
    }
    depart_h += draw(all_.shift_h);
    for (double limit = limit_;; limit = reserve_) {
      const double target = draw(all_.target),
                   before_mi = miles_to_stop(roads, from, to, limit, target);
      const auto used_after_stop = [&](std::int32_t end) {
        return (roads.miles(from, end) - before_mi) / car_.range_mi;
      };
      const double leg_mi = (car_.top - reserve_) * car_.range_mi;
      const std::int32_t cut = roads.miles(from, to) - before_mi > leg_mi
                                   ? roads.waypoint(roads.at_zones(), from, to, before_mi,
                                                    before_mi + leg_mi / 2, before_mi + leg_mi)
                                   : -1;
      const std::int32_t end = cut < 0 ? to : cut;
      const double left =
          leave_soc(soc_ - before_mi / car_.range_mi, target) - used_after_stop(end);
      record(roads, from, end, depart_h, std::max(reserve_, left), true);
      if (cut < 0) return;
      depart_h += roads.hours(from, cut) + kStopH;
      from = cut;
      if (const double last = soc_ - roads.miles(from, to) / car_.range_mi; last >= reserve_) {
        return record(roads, from, to, depart_h, last, false);
      }
    }
  }

  // Where the charge falls to the limit. If that purchase could be made at neither end of the trip,
  // the stop is moved to a site on the road or else a zone, since there may be none for many miles.
  double miles_to_stop(const Roads& roads, std::int32_t from, std::int32_t to, double limit,
                       double target) const {
    const double before = std::max(0.0, soc_ - limit),
                 reach_mi = (soc_ - car_.bottom) * car_.range_mi;
    const bool fits_at_origin = leave_soc(soc_ - before, target) + before <= car_.top;
    if (fits_at_origin || roads.miles(from, to) <= reach_mi) return before * car_.range_mi;
    const SiteSkims& sites = all_.sites;
    const Stops at_sites{sites.to_time_h.data(), sites.to_distance_mi.data(),
                         sites.from_time_h.data(), sites.from_distance_mi.data(), sites.places()};
    for (const Stops& stops : {at_sites, roads.at_zones()}) {
      const std::int32_t stop =
          roads.waypoint(stops, from, to, 0, before * car_.range_mi, reach_mi);
      if (stop >= 0) return stops.to_mi[from * stops.count + stop];
    }
    return 0;
  }

  void record(const Roads& roads, std::int32_t from, std::int32_t to, double depart_h,
              double end_soc, bool stops) {
    const double initial_soc = std::exchange(soc_, end_soc);
    if (!today_) return;
    ++rows_;
    out_.driving_kwh += roads.miles(from, to) / car_.range_mi * car_.battery_kwh;
    if (!stops && !every_trip_) return;
    out_.number.push_back(rows_);
    out_.driver.push_back(id_);
    out_.home.push_back(home_);
    out_.home_plug.push_back(home_ < 0 ? -1 : home_plug_);
    out_.trips.origin.push_back(from);
    out_.trips.destination.push_back(to);
    out_.trips.vehicle_class.push_back(class_);
    out_.trips.depart_h.push_back(std::fmod(std::fmod(depart_h, 24) + 24, 24));
    out_.trips.initial_soc.push_back(initial_soc);
    out_.trips.desired_soc.push_back(stops ? end_soc : 0);
  }

  static constexpr double kUnplugged = std::numeric_limits<double>::infinity();

  const Population& all_;
  Random random_;
  const std::int32_t id_, class_;
  const Car& car_;
  const double reserve_;
  double limit_, soc_ = 0, plugged_from_h_ = kUnplugged;
  std::int32_t home_ = -1, work_ = 0;
  bool home_plug_ = false, work_plug_ = false, today_ = false;
  const bool every_trip_;
  DriverDay& out_;
  std::int64_t& rows_;
};

void check(const DayPatterns& days, std::size_t zones) {
  days.share.check();
  const std::size_t trips = days.activity.size();
  require(trips > 0 && days.start.size() > 1 && days.start.front() == 0 &&
              std::ranges::adjacent_find(days.start, std::greater_equal{}) == days.start.end() &&
              static_cast<std::size_t>(days.start.back()) == trips,
          "every day needs a trip");
  require(days.depart_h.size() % trips == 0 && days.depart_h.size() >= 2 * trips &&
              std::ranges::all_of(days.depart_h, [](double h) { return h >= 0 && h < 1e3; }),
          "every trip needs its departure times");
  if (!days.placed()) return;
  require(days.home.size() == days.size() && days.origin.size() == trips &&
              days.destination.size() == trips,
          "a listed day lacks its zones");
  for (const auto column : {days.home, days.origin, days.destination}) {
    require_indices(column, zones, "a trip's zone is unknown");
  }
}

std::vector<Car> cars_of(const Population& all) {
  const std::size_t classes = all.battery_kwh.size();
  require(all.miles_per_kwh.size() == classes && all.min_soc.size() == classes &&
              all.max_soc.size() == classes,
          "the fleet's arrays differ in size");
  std::vector<Car> cars;
  for (std::size_t at = 0; at < classes; ++at) {
    require(all.min_soc[at] < all.max_soc[at] && all.battery_kwh[at] * all.miles_per_kwh[at] > 0,
            "a class has no range");
    cars.emplace_back(all, at);
  }
  return cars;
}

template <class T>
void append(std::vector<T>& to, const std::vector<T>& more) {
  to.insert(to.end(), more.begin(), more.end());
}

}  // namespace

DriverDay drive_day(const Population& all, std::size_t residents, std::size_t visitors,
                    bool every_trip, std::uint64_t seed, const Runtime& runtime) {
  all.skims.check();
  all.sites.check(1, all.skims.zones);
  for (const Choices& choices : {all.homes, all.destinations, all.classes}) choices.check();
  if (residents > 0) check(all.days, all.skims.zones);
  if (visitors > 0) check(all.visits, all.skims.zones);
  require(visitors == 0 || all.visits.placed(), "a visit lacks its zones");
  require(all.home_plug.size() == all.skims.zones, "plugs are not by zone");
  require(residents + visitors < INT32_MAX, "there are too many drivers");
  const std::vector<Car> cars = cars_of(all);

  std::vector<DriverDay> blocks((residents + visitors + kBlock - 1) / kBlock);
  std::vector<std::int64_t> rows(blocks.size());
  runtime.for_blocks(residents + visitors, kBlock, [&](std::size_t begin, std::size_t end, int) {
    DriverDay block;
    std::int64_t block_rows = 0;
    std::vector<double> depart_h;
    for (std::size_t id = begin; id < end; ++id) {
      Driver driver(all, cars, Random(seed, id), static_cast<std::int32_t>(id), every_trip, block,
                    block_rows);
      id < residents ? driver.live(depart_h) : driver.visit(depart_h);
    }
    blocks[begin / kBlock] = std::move(block);
    rows[begin / kBlock] = block_rows;
  });

  DriverDay day;
  std::int64_t earlier_rows = 0;
  for (std::size_t at = 0; at < blocks.size(); earlier_rows += rows[at++]) {
    const DriverDay block = std::move(blocks[at]);
    for (const std::int64_t number : block.number) day.number.push_back(earlier_rows + number);
    append(day.driver, block.driver);
    append(day.home, block.home);
    append(day.home_plug, block.home_plug);
    append(day.trips.origin, block.trips.origin);
    append(day.trips.destination, block.trips.destination);
    append(day.trips.vehicle_class, block.trips.vehicle_class);
    append(day.trips.depart_h, block.trips.depart_h);
    append(day.trips.initial_soc, block.trips.initial_soc);
    append(day.trips.desired_soc, block.trips.desired_soc);
    day.trips_driven += block.trips_driven;
    day.driving_kwh += block.driving_kwh;
  }
  return day;
}

}  // namespace evopt::demand
