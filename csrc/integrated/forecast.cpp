#include "integrated/forecast.hpp"

#include <cmath>

namespace evopt::integrated {

namespace {

// Pooling makes chargers and queues grow more slowly than the work does.
constexpr double kPooling = 0.8;
constexpr double kSteepest = 12;

}  // namespace

Forecast::Forecast(const Problem& problem, Layout& layout, double price)
    : problem_(&problem), layout_(&layout), price_(price), loads_(problem.sites()) {
  const auto stations = layout.stations();
  for (Station* station : stations) {
    const std::int32_t count = station->size(price);
    const double queue = station->queue_cost(count), with_one_more = station->queue_cost(count + 1);
    const double steepness =
        with_one_more > 0 ? std::log(queue / with_one_more) / std::log1p(1.0 / count) : kSteepest;
    loads_[station->site()] = {station->work_h(), static_cast<double>(count), queue,
                               std::min(steepness, kSteepest)};
    mean_station_cost_ += station->cost(price) / static_cast<double>(stations.size());
  }
}

double Forecast::scaled_cost(std::size_t site, double work_h, const Load& like) const {
  const double scale =
      like.work_h > 0 ? std::pow(std::max(0.0, work_h) / like.work_h, kPooling) : 1;
  const double wanted = like.chargers * scale;
  const double chargers =
      std::clamp<double>(wanted, problem_->min_chargers[site], problem_->max_chargers[site]);
  const double capital =
      problem_->station_capital[site] +
      problem_->charger_capital[site] * (chargers - problem_->existing_chargers[site]);
  // A queue that has more chargers than it needs keeps shrinking; one that has too few grows until
  // it is proportional to the work.
  const double crowding = wanted / chargers;
  const double growth = std::min(std::pow(crowding, like.steepness),
                                 1 + like.steepness * crowding * std::abs(crowding - 1));
  return price_ * capital + like.queue_cost * scale * growth;
}

double Forecast::change(Move move) const {
  const Shift shift = layout_->shift(move);
  double change = shift.travel_change;
  Load giver;  // of the most work, which makes it the best likeness for a new station
  double most_given = 0;
  for (std::size_t site = 0; site < loads_.size(); ++site) {
    const bool closes = static_cast<std::int32_t>(site) == move.out;
    if (!layout_->is_open(site) || (shift.work_h[site] == 0 && !closes)) continue;
    const Load& load = loads_[site];
    change -= scaled_cost(site, load.work_h, load);
    if (!closes) change += scaled_cost(site, load.work_h + shift.work_h[site], load);
    if (-shift.work_h[site] > most_given) {
      most_given = -shift.work_h[site];
      giver = load;
    }
  }
  return move.in < 0 ? change : change + scaled_cost(move.in, shift.work_h[move.in], giver);
}

}  // namespace evopt::integrated
