#include "methods/integrated/move_estimate.hpp"

#include <cmath>

namespace evopt::integrated {

namespace {

// A larger station uses its chargers better, so chargers and waits grow as this power of the work.
constexpr double kPooling = 0.8;
constexpr double kSteepest = 12;

}  // namespace

MoveEstimate::MoveEstimate(const IntegratedProblem& problem, OpenStations& open_stations,
                           Multipliers multipliers)
    : problem_(&problem),
      open_stations_(&open_stations),
      multipliers_(multipliers),
      loads_(open_stations.pools()) {
  const auto stations = open_stations.stations();
  for (Station* station : stations) {
    const std::int32_t count = station->size(multipliers);
    const double queue = station->queue_cost(count), with_one_more = station->queue_cost(count + 1);
    const double steepness =
        with_one_more > 0 ? std::log(queue / with_one_more) / std::log1p(1.0 / count) : kSteepest;
    loads_[station->pool()] = {station->work_h(), static_cast<double>(count), queue,
                               std::min(steepness, kSteepest)};
    mean_station_cost_ += station->cost(multipliers) / static_cast<double>(stations.size());
  }
}

double MoveEstimate::scaled_cost(std::size_t pool, const PoolCapacity& capacity, double work_h,
                                 const Load& like) const {
  const double scale =
      like.work_h > 0 ? std::pow(std::max(0.0, work_h) / like.work_h, kPooling) : 1;
  const double wanted = like.chargers * scale;
  const double chargers = std::clamp<double>(wanted, capacity.fewest(), capacity.most());
  // A queue that has more chargers than it needs keeps shrinking; one that has too few grows until
  // it is proportional to the work.
  const double crowding = wanted / chargers;
  const double growth = std::min(std::pow(crowding, like.steepness),
                                 1 + like.steepness * crowding * std::abs(crowding - 1));
  return problem_->limits.pool_multiplier(multipliers_, pool) * capacity.capital(chargers) +
         problem_->costs.of_upkeep(chargers) + like.queue_cost * scale * growth;
}

double MoveEstimate::change(Move move) const {
  const Shift shift = open_stations_->shift(move);
  double change = shift.travel_change + open_stations_->penalty_change(move);
  // A new station is scaled from the one that gives it most work, as the two should be alike.
  Load giver;
  double most_given = 0;
  const auto pool_of = [&](std::int32_t site) -> std::size_t {
    return site < 0 ? loads_.size() : problem_->pool_of[site];
  };
  const std::size_t losing = pool_of(move.out), gaining = pool_of(move.in);
  for (std::size_t pool = 0; pool < loads_.size(); ++pool) {
    const bool rebuilt = pool == losing || pool == gaining;
    if ((shift.work_h[pool] == 0 && !rebuilt) || !open_stations_->serves(pool)) continue;
    const Load& load = loads_[pool];
    const PoolCapacity& now = open_stations_->station(pool).capacity();
    const double work_h = load.work_h + shift.work_h[pool];
    change -= scaled_cost(pool, now, load.work_h, load);
    if (!rebuilt) {
      change += scaled_cost(pool, now, work_h, load);
    } else if (const PoolCapacity after = open_stations_->capacity(pool, move);
               after.fewest() > 0) {
      change += scaled_cost(pool, after, work_h, load);
    }
    if (-shift.work_h[pool] > most_given) {
      most_given = -shift.work_h[pool];
      giver = load;
    }
  }
  if (move.in < 0 || open_stations_->serves(gaining)) return change;
  const PoolCapacity capacity = open_stations_->capacity(gaining, move);
  return change + scaled_cost(gaining, capacity, shift.work_h[gaining], giver);
}

}  // namespace evopt::integrated
