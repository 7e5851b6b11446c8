#include "charging/options/finder.hpp"

#include <bit>
#include <numeric>

#include "common/cost_evaluator.hpp"
#include "common/dispatch.hpp"

namespace evopt::options {

namespace {

constexpr float kNoStop = std::numeric_limits<float>::infinity();
// Bounds are worked out in single precision, and give this much away to stay bounds.
constexpr double kRounding = 4e-6;
constexpr std::size_t kLanes = 16;  // keys are padded to whole vectors

// The terms of a lower bound on the hours that a stop takes. That is at least `fixed_h`, plus the
// detour, plus a charging time of `charge_h` and so much for each mile of either leg.
struct Floor {
  float charge_h, inward_h_per_mi, onward_h_per_mi;
  float fixed_h, direct_h, most_inward_mi, most_onward_mi;
};

float lowered(double value) { return static_cast<float>(value - kRounding * std::abs(value)); }
float raised(double value) { return -lowered(-value); }

Floor floor_at(const ChargingModel& model, const Trip& trip, std::int32_t site) {
  double charge_h = trip.shortfall_kwh * trip.hours_per_kwh[site];
  double inward_h_per_kwh = trip.hours_per_kwh[site], onward_h_per_kwh = inward_h_per_kwh;
  if (trip.curve_of) {
    // The first leg's energy is put back below the initial charge, and the second's is added above
    // the desired one.
    const double desired_soc = trip.initial_soc + trip.shortfall_kwh / trip.battery_kwh;
    const auto quickest = model.quickest(trip.curve_of[site]);
    charge_h =
        trip.hours_from_empty(site, desired_soc) - trip.hours_from_empty(site, trip.initial_soc);
    inward_h_per_kwh = quickest[trip.segment(trip.initial_soc)].up_to / trip.battery_kwh;
    onward_h_per_kwh = quickest[trip.segment(desired_soc)].from / trip.battery_kwh;
  }
  const double spare_kwh = trip.headroom_kwh - trip.shortfall_kwh + kRounding;
  return {lowered(charge_h),
          lowered(inward_h_per_kwh * trip.kwh_per_mile),
          lowered(onward_h_per_kwh * trip.kwh_per_mile),
          lowered(trip.overhead_h),
          raised(trip.direct_h),
          raised(std::min(trip.reach_mi, 1e13)),
          raised(std::min(spare_kwh / trip.kwh_per_mile, 1e13))};
}

// The least key from `least` on. With none, the subtraction wraps round and gives one below it.
EVOPT_INLINE inline std::uint32_t next_key(std::span<const std::uint32_t> keys,
                                           std::uint32_t least) {
  std::uint32_t above = UINT32_MAX;
  for (const std::uint32_t key : keys) above = std::min(above, key - least);
  return least + above;
}

// The stops at a block's sites. One that cannot be made costs NaN, which is never cheap enough.
struct BlockStops {
  double cost[SiteBlocks::kSize], arrive_h[SiteBlocks::kSize], charge_h[SiteBlocks::kSize];

  EVOPT_INLINE void set(std::size_t lane, const Stop& stop, double value_of_time) {
    const double paid = stop_cost(value_of_time, stop.charge_h, stop.detour_h);
    cost[lane] = stop.feasible ? paid : std::numeric_limits<double>::quiet_NaN();
    arrive_h[lane] = stop.arrive_h;
    charge_h[lane] = stop.charge_h;
  }
};

}  // namespace

std::vector<std::int32_t> listing_order(const Evs& evs, bool packed) {
  constexpr std::int32_t kTogether = 64;  // destinations
  std::vector<std::int32_t> order(evs.size());
  std::iota(order.begin(), order.end(), 0);
  const auto sort_by = [&](std::span<const std::int32_t> zone, std::int32_t width) {
    std::vector<std::int32_t> next(std::ranges::max(zone) / width + 2), sorted(order.size());
    for (const std::int32_t each : zone) ++next[each / width + 1];
    std::partial_sum(next.begin(), next.end(), next.begin());
    for (const std::int32_t ev : order) sorted[next[zone[ev] / width]++] = ev;
    order = std::move(sorted);
  };
  if (order.empty()) return order;
  sort_by(evs.origin, 1);
  if (!packed) sort_by(evs.destination, kTogether);
  return order;
}

Finder::Finder(const ChargingModel& model, const Surcharge& surcharge)
    : model_(model),
      surcharge_(surcharge),
      keys_((model.blocks().size() / kLanes + 1) * kLanes, std::bit_cast<std::uint32_t>(kNoStop)),
      block_mask_(static_cast<std::uint32_t>(std::bit_ceil(model.blocks().size()) - 1)),
      found_(model.sites()) {}

void Finder::bound_blocks(const Trip& trip) {
  const SiteBlocks& blocks = model_.blocks();
  const SiteBlocks::Leg in = blocks.inward(trip.row), on = blocks.onward(trip.destination);
  for (const SiteBlocks::Kind& kind : blocks.kinds()) {
    const Floor floor = floor_at(model_, trip, kind.site);
    vectorised([=, keys = keys_.data(), mask = block_mask_]() EVOPT_INLINE {
      const auto end = static_cast<std::int32_t>(kind.end);
      for (auto block = static_cast<std::int32_t>(kind.begin); block < end; ++block) {
        const float charge_h = floor.charge_h + floor.inward_h_per_mi * in.distance_mi[block] +
                               floor.onward_h_per_mi * on.distance_mi[block];
        const float drive_h = (in.time_h[block] + on.time_h[block]) * (1 - 1e-6f);
        const float hours =
            floor.fixed_h + std::max(0.0f, charge_h) + std::max(0.0f, drive_h - floor.direct_h);
        const bool possible = (in.distance_mi[block] <= floor.most_inward_mi) &
                              (on.distance_mi[block] <= floor.most_onward_mi);
        keys[block] = (std::bit_cast<std::uint32_t>(possible ? hours : kNoStop) & ~mask) | block;
      }
    });
  }
}

EVOPT_INLINE inline void Finder::insert(const Option& option, const ListEnd& end) {
  const auto is_open = [&](const Option& it) { return !end.open.empty() && end.open[it.site]; };
  std::size_t place = size_++;
  for (; place > 0; --place) {
    const Option& before = found_[place - 1];
    if (before.cost < option.cost || (before.cost == option.cost && before.site < option.site))
      break;
    found_[place] = before;
  }
  found_[place] = option;
  open_sites_ += is_open(option);
  while (size_ > end.length || open_sites_ - is_open(found_[size_ - 1]) >= end.open_sites) {
    open_sites_ -= is_open(found_[--size_]);
  }
  if (size_ == end.length || open_sites_ == end.open_sites) dearest_ = found_[size_ - 1].cost;
}

// evaluate(block, stops) works out the stops at a block's sites. expect(block) is told which block
// is likely to come next, so that it can prefetch.
template <class Evaluate, class Expect>
void Finder::search(const ListEnd& end, Evaluate evaluate, Expect expect) {
  vectorised([&]() EVOPT_INLINE {
    const double value_of_time = model_.value_of_time();
    const auto is_worth_evaluating = [&](std::uint32_t key) {
      const double least_h = std::bit_cast<float>(key & ~block_mask_);
      return least_h < kNever && value_of_time * (least_h - kRounding * (1 + least_h)) <= dearest_;
    };
    BlockStops stops;
    for (std::uint32_t key = next_key(keys_, 0); is_worth_evaluating(key);) {
      const std::size_t block = key & block_mask_;
      key = next_key(keys_, key + 1);
      if (is_worth_evaluating(key)) expect(key & block_mask_);
      evaluate(block, stops);
      const auto sites = model_.blocks().sites(block);
      unsigned cheap = 0;
      for (std::size_t lane = 0; lane < sites.size(); ++lane) {
        cheap |= unsigned{stops.cost[lane] <= dearest_} << lane;
      }
      for (; cheap != 0; cheap &= cheap - 1) {
        const int lane = std::countr_zero(cheap);
        Option option{stops.cost[lane], stops.arrive_h[lane], stops.charge_h[lane], sites[lane]};
        if (!surcharge_.per_h.empty()) {
          const double start_h = time_of_day(option.arrive_h);
          const double inside_h = std::min(start_h + option.charge_h, surcharge_.to_h) -
                                  std::max(start_h, surcharge_.from_h);
          option.cost += surcharge_.per_h[option.site] * at_least_zero(inside_h);
        }
        if (option.cost <= dearest_) insert(option, end);
      }
    }
  });
}

template <bool kCurve>
void Finder::search_packed(const Trip& trip, const ListEnd& end) {
  const SiteBlocks& blocks = model_.blocks();
  const SiteBlocks::Packed* inward = blocks.packed_inward(trip.row);
  const SiteBlocks::Packed* onward = blocks.packed_onward(trip.destination);
  const SiteBlocks::Packed* expected = blocks.packed_onward(expected_destination_);
  const double value_of_time = model_.value_of_time();
  const auto evaluate = [&, value_of_time](std::size_t block, BlockStops& stops) EVOPT_INLINE {
    const SiteBlocks::Packed &in = inward[block], &on = onward[block];
    // EVs from one origin look at much the same blocks.
    expected[block].fetch();
    const std::size_t like = blocks.sites(block).front();
    // Nothing can alias these copies, which lets the loop vectorise.
    const Trip own = trip;
    BlockStops fresh;
    for (std::size_t lane = 0; lane < SiteBlocks::kSize; ++lane) {
      const Stop stop = own.by_legs<kCurve>(like, in.time_h[lane], in.distance_mi[lane],
                                            on.time_h[lane], on.distance_mi[lane]);
      fresh.set(lane, stop, value_of_time);
    }
    stops = fresh;
  };
  search(end, evaluate, [&](std::size_t block) EVOPT_INLINE {
    inward[block].fetch();
    onward[block].fetch();
  });
}

void Finder::expect(const Evs& evs, std::size_t ev) {
  expected_destination_ = evs.destination[ev];
  model_.expect(evs, ev);
}

std::span<const Option> Finder::cheapest(const Evs& evs, std::size_t ev, const ListEnd& end) {
  const Trip trip = model_.trip(evs, ev);
  size_ = open_sites_ = 0;
  dearest_ = kNever;
  bound_blocks(trip);
  if (!model_.blocks().is_packed()) {
    const auto evaluate = [&](std::size_t block, BlockStops& stops) {
      std::size_t lane = 0;
      for (const std::int32_t site : model_.blocks().sites(block)) {
        stops.set(lane++, trip.stop(site), model_.value_of_time());
      }
    };
    search(end, evaluate, [](std::size_t) {});
  } else if (trip.curve_of) {
    search_packed<true>(trip, end);
  } else {
    search_packed<false>(trip, end);
  }
  return {found_.data(), size_};
}

}  // namespace evopt::options
