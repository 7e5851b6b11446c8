#include "demand/sampling.hpp"

#include <array>
#include <numeric>

#include "common/random.hpp"
#include "demand/truncated_normal.hpp"

namespace evopt::demand {
namespace {

constexpr std::size_t kHours = 24, kUses = 3, kPairs = kUses * kUses, kPartsOfDay = 3;
constexpr std::size_t kParameters = 4, kPollEvery = 1 << 16;
enum OriginType : int { kSingleFamily, kMultiFamily, kWork, kOther, kHome };
constexpr std::size_t kOriginTypes = kHome;

void validate(const TripTable& trips, const Places& places, const Batteries& batteries) {
  const std::size_t rows = trips.count.size(), zones = places.single_family.size();
  require(trips.origin.size() == rows && trips.destination.size() == rows,
          "every trip needs an origin and a destination");
  require((trips.depart_h.empty() ? trips.profile.size() : trips.depart_h.size()) == rows,
          "every trip needs a departure time or a profile");
  require(trips.origin_type.empty() || trips.origin_type.size() == rows,
          "origin types must be given for every trip or none");
  require(places.land_use.size() == zones * kUses, "every zone needs three land-use shares");
  require(places.purpose_of_pair.size() == kPairs && places.purposes.size() % kHours == 0 &&
              places.purposes.size() <= kHours * kPairs,
          "the purpose table has the wrong shape");
  require_indices(places.purpose_of_pair, places.purposes.size() / kHours, "unknown purpose");
  const std::size_t classes = batteries.share.size();
  require(classes > 0 && batteries.desired.size() == classes * kParameters &&
              batteries.initial.size() == classes * kPartsOfDay * kOriginTypes * kParameters,
          "every class needs its distributions");
}

bool within(std::int32_t index, std::size_t end) { return static_cast<std::size_t>(index) < end; }

std::vector<TruncatedNormal> distributions(std::span<const double> parameters) {
  std::vector<TruncatedNormal> all;
  for (std::size_t at = 0; at < parameters.size(); at += kParameters) {
    require(parameters[at + 2] <= parameters[at + 3], "a lower bound is above its upper bound");
    all.emplace_back(parameters[at], parameters[at + 1], parameters[at + 2], parameters[at + 3]);
  }
  return all;
}

// Running totals of each `width` weights.
std::vector<double> cumulated(std::span<const double> weights, std::size_t width) {
  require(weights.size() % width == 0, "a table of shares has the wrong shape");
  std::vector<double> totals(weights.begin(), weights.end());
  for (std::size_t at = 0; at < totals.size(); ++at) {
    if (at % width != 0) totals[at] += totals[at - 1];
  }
  return totals;
}

// Counts and does not search, since a search on random numbers mispredicts every branch.
std::size_t pick(std::span<const double> running_totals, double uniform) {
  const double target = uniform * running_totals.back();
  std::size_t index = 0;
  for (const double total : running_totals.first(running_totals.size() - 1)) {
    index += total <= target;
  }
  return index;
}

// Lays all trips round a circle and returns the rising positions of the electric ones. Each step
// passes one trip and then a geometric number more, as if every trip had tossed a coin, stretched
// to close the circle. The random start gives all trips the same chance, and none is drawn twice.
std::vector<double> electric_positions(double trips, std::size_t evs, Random& random,
                                       const Runtime& runtime) {
  const double count = static_cast<double>(evs);
  const double skip_scale = count < trips ? -1 / std::log1p(-count / trips) : 0;
  std::vector<double> positions(evs);
  double skipped = 0;
  for (std::size_t ev = 0; ev < evs; ++ev) {
    if (ev % kPollEvery == 0) runtime.poll();
    positions[ev] = skipped;
    skipped += std::floor(-std::log(1 - random.uniform()) * skip_scale);
  }
  const double step = skipped > 0 ? 1 : trips / count;
  const double stretch = skipped > 0 ? (trips - count) / skipped : 0;
  const double start = random.uniform() * trips;
  std::size_t unwrapped = 0;
  for (std::size_t ev = 0; ev < evs; ++ev) {
    const double position = start + static_cast<double>(ev) * step + positions[ev] * stretch;
    unwrapped += position < trips;
    positions[ev] = position < trips ? position : position - trips;
  }
  std::rotate(positions.begin(), positions.begin() + unwrapped, positions.end());
  return positions;
}

// Equations (1) and (2) of Kavianipour et al. (2021).
int draw_origin_use(const Places& places, std::size_t origin, std::size_t destination,
                    std::size_t hour, double uniform) {
  const double* from = &places.land_use[origin * kUses];
  const double* to = &places.land_use[destination * kUses];
  std::array<double, kPairs> weight, of_purpose{};
  for (std::size_t pair = 0; pair < kPairs; ++pair) {
    weight[pair] = from[pair / kUses] * to[pair % kUses];
    of_purpose[places.purpose_of_pair[pair]] += weight[pair];
  }
  const double* shares = &places.purposes[hour * (places.purposes.size() / kHours)];
  std::array<double, kUses> of_use{};
  for (std::size_t pair = 0; pair < kPairs; ++pair) {
    const int purpose = places.purpose_of_pair[pair];
    if (weight[pair] > 0)
      of_use[pair / kUses] += weight[pair] / of_purpose[purpose] * shares[purpose];
  }
  if (!(of_use[0] + of_use[1] + of_use[2] > 0)) std::copy_n(from, kUses, of_use.begin());
  std::partial_sum(of_use.begin(), of_use.end(), of_use.begin());
  constexpr std::array<int, kUses> kTypeOfUse{kHome, kWork, kOther};
  return kTypeOfUse[pick(of_use, uniform)];
}

}  // namespace

EvTrips draw_ev_trips(const TripTable& trips, const Places& places, const Batteries& batteries,
                      std::size_t evs, std::uint64_t seed, const Runtime& runtime) {
  validate(trips, places, batteries);
  if (evs == 0) return {};
  const double total = std::accumulate(trips.count.begin(), trips.count.end(), 0.0);
  require(total > 0 && std::isfinite(total), "there are no trips to draw from");
  const auto initial = distributions(batteries.initial), desired = distributions(batteries.desired);
  const auto hours = cumulated(trips.hourly_shares, kHours);
  const auto classes = cumulated(batteries.share, batteries.share.size());
  const std::size_t zones = places.single_family.size();

  Random random(seed);
  const auto positions = electric_positions(total, evs, random, runtime);
  EvTrips day;
  for (auto* column : {&day.origin, &day.destination, &day.vehicle}) column->reserve(evs);
  for (auto* column : {&day.depart_h, &day.initial_soc, &day.desired_soc}) column->reserve(evs);

  std::size_t row = 0;
  double passed = trips.count[0];
  for (std::size_t ev = 0; ev < evs; ++ev) {
    if (ev % kPollEvery == 0) runtime.poll();
    while (passed <= positions[ev] && row + 1 < trips.count.size()) passed += trips.count[++row];
    const std::int32_t origin = trips.origin[row], destination = trips.destination[row];
    require(within(origin, zones) && within(destination, zones), "a trip's zone is unknown");

    const double for_hour = random.uniform();
    // Few enough bits that adding it to a whole hour cannot round up to the next.
    const double fraction = static_cast<double>(random.next() >> 24) * 0x1p-40;
    double depart_h;
    if (trips.depart_h.empty()) {
      require(within(trips.profile[row], hours.size() / kHours), "a trip's profile is unknown");
      const auto profile = std::span(hours).subspan(trips.profile[row] * kHours, kHours);
      depart_h = static_cast<double>(pick(profile, for_hour)) + fraction;
    } else {
      depart_h = std::fmod(trips.depart_h[row] + fraction * trips.spread_h, 24.0);
      require(depart_h >= 0, "a departure time is negative or missing");
    }

    const double for_use = random.uniform(), for_home = random.uniform();
    int type = trips.origin_type.empty() ? -1 : trips.origin_type[row];
    require(type >= -1 && type <= kHome, "a trip's origin type is unknown");
    if (type < 0) {
      const auto hour = static_cast<std::size_t>(depart_h);
      type = draw_origin_use(places, origin, destination, hour, for_use);
    }
    const int home = for_home < places.single_family[origin] ? kSingleFamily : kMultiFamily;
    if (type == kHome) type = home;

    const std::size_t vehicle = pick(classes, random.uniform());
    const int part =
        (depart_h >= batteries.afternoon_from_h) + (depart_h >= batteries.evening_from_h);
    const auto& on_leaving = initial[(vehicle * kPartsOfDay + part) * kOriginTypes + type];
    day.origin.push_back(origin);
    day.destination.push_back(destination);
    day.vehicle.push_back(static_cast<std::int32_t>(vehicle));
    day.depart_h.push_back(depart_h);
    day.initial_soc.push_back(on_leaving.quantile(random.uniform()));
    day.desired_soc.push_back(desired[vehicle].quantile(random.uniform()));
  }
  return day;
}

}  // namespace evopt::demand
