#include "methods/enumeration/station_bound.hpp"

#include <iterator>
#include <limits>

#include "charging/queues/waits.hpp"

namespace evopt::enumeration {
namespace {

constexpr double kWorkSteps = 96;
constexpr std::size_t kBacklogBins = 64;

}  // namespace

double StationBound::solve(std::span<const std::vector<Offer>> offers,
                           std::span<const Load> fixed_load, int chargers,
                           std::vector<Offer>& taken) {
  states_.resize(offers.size() + 1);
  states_[0] = {State{0, 0, 0, {}}};
  for (std::size_t interval = 0; interval < offers.size(); ++interval) {
    const auto& from = states_[interval];
    double all_work_h = fixed_load[interval].work_h, all_cost = 0;
    for (const Offer& offer : offers[interval]) {
      all_work_h += offer.charge_h;
      all_cost += offer.net_cost;
    }
    work_ += 1 + offers[interval].size();
    const bool no_queue = from.back().queue_h == 0 && all_work_h <= chargers * problem_.interval_h;
    if (no_queue || offers[interval].size() > kMaxOffers) {
      states_[interval + 1] = {State{0, from.back().cost + all_cost, from.size() - 1, ~Members()}};
    } else {
      list_subsets(offers[interval], fixed_load[interval], chargers);
      advance(from, fixed_load[interval], chargers, states_[interval + 1]);
    }
  }

  const State* state = &states_.back().back();
  for (std::size_t interval = offers.size(); interval-- > 0;) {
    for (std::size_t at = 0; at < offers[interval].size(); ++at) {
      if (at >= kMaxOffers || state->members[at]) taken.push_back(offers[interval][at]);
    }
    state = &states_[interval][state->parent];
  }
  return states_.back().back().cost;
}

void StationBound::list_subsets(std::span<const Offer> offers, Load fixed_load, int chargers) {
  const double per_charger = 1.0 / chargers;
  const auto own_queue_cost = [&](std::size_t members, double work_h) {
    const double queue_h = std::max(0.0, work_h * per_charger - problem_.interval_h);
    return problem_.costs.value_of_time * (fixed_load.arrivals + static_cast<double>(members)) *
           queue_h / 2;
  };
  if (subsets_.size() <= offers.size()) subsets_.resize(offers.size() + 1);
  subsets_[0] = {Subset{fixed_load.work_h, 0, {}}};
  sizes_ = 1;
  for (std::size_t at = 0; at < offers.size(); ++at) {
    const Offer& offer = offers[at];
    subsets_[sizes_].clear();
    for (std::size_t size = sizes_; size-- > 0;) {
      grown_.clear();
      for (Subset subset : subsets_[size]) {
        // A driver adds at least as much waiting to a longer queue, so one that does not pay for
        // itself here never will.
        const double added = own_queue_cost(size + 1, subset.work_h + offer.charge_h) -
                             own_queue_cost(size, subset.work_h);
        if (offer.net_cost + added >= 0) break;
        subset.work_h += offer.charge_h;
        subset.cost += offer.net_cost;
        subset.members[at] = true;
        grown_.push_back(subset);
      }
      if (grown_.empty()) continue;

      auto& kept = subsets_[size + 1];
      merged_.clear();
      std::merge(kept.begin(), kept.end(), grown_.begin(), grown_.end(),
                 std::back_inserter(merged_),
                 [](const Subset& a, const Subset& b) { return a.work_h < b.work_h; });
      work_ += 4 + 2 * merged_.size();
      const double step_h = (merged_.back().work_h - merged_.front().work_h) / kWorkSteps;
      kept.clear();
      for (const Subset& subset : merged_) {
        if (kept.empty()) {
          kept.push_back(subset);
        } else if (subset.cost < kept.back().cost) {
          if (subset.work_h - kept.back().work_h > step_h) {
            kept.push_back(subset);
          } else {
            kept.back() = {kept.back().work_h, subset.cost, subset.members};
          }
        }
      }
    }
    if (!subsets_[sizes_].empty()) ++sizes_;
  }
}

void StationBound::advance(const std::vector<State>& from, Load fixed_load, int chargers,
                           std::vector<State>& to) {
  const double per_charger = 1.0 / chargers, interval_h = problem_.interval_h;
  double most_work_h = 0;
  for (std::size_t size = 0; size < sizes_; ++size) {
    most_work_h = std::max(most_work_h, subsets_[size].back().work_h);
  }
  const double longest_h = from.back().queue_h + most_work_h * per_charger - interval_h;
  const double bins_per_h = kBacklogBins / std::max(longest_h, 1e-9);
  // The first bin is for no backlog at all.
  bins_.assign(kBacklogBins + 2, State{kInfinity, kInfinity, 0, {}});
  work_ += kBacklogBins;

  for (std::size_t size = 0; size < sizes_; ++size) {
    const double cost_per_h =
        problem_.costs.value_of_time * (fixed_load.arrivals + static_cast<double>(size));
    work_ += subsets_[size].size() * from.size();
    for (const Subset& subset : subsets_[size]) {
      const double load_h = subset.work_h * per_charger;
      for (std::size_t parent = 0; parent < from.size(); ++parent) {
        double queue_h = from[parent].queue_h;
        const double cost = from[parent].cost + subset.cost +
                            cost_per_h * queues::deterministic_step(queue_h, load_h, interval_h);
        State& bin = bins_[(queue_h > 0) +
                           static_cast<int>(std::min<double>(kBacklogBins, queue_h * bins_per_h))];
        bin.queue_h = std::min(bin.queue_h, queue_h);
        if (cost < bin.cost) bin = {bin.queue_h, cost, parent, subset.members};
      }
    }
  }
  to.clear();
  for (const State& bin : bins_) {
    if (bin.cost < (to.empty() ? kInfinity : to.back().cost)) to.push_back(bin);
  }
  require(!to.empty(), "the cost of waiting overflowed");
}

}  // namespace evopt::enumeration
