#include "charging/replay/listed_day.hpp"

#include "charging/replay/informed.hpp"
#include "charging/replay/setting_out.hpp"
#include "common/cost_evaluator.hpp"

namespace evopt::replay {

namespace {

bool comes_before(const options::Option& a, const options::Option& b) {
  return a.cost < b.cost || (a.cost == b.cost && a.site < b.site);
}

// Gives one EV's options at a model's pools, cheapest first, by merging its kept list with its
// options at the pools that the list does not know.
class MergedOptions {
 public:
  MergedOptions(options::Preferences& kept, const options::ChargingModel& model,
                std::span<const std::int32_t> pool_of_listed)
      : kept_(kept), model_(model), pool_of_listed_(pool_of_listed), finder_(kept.model()) {
    std::vector<std::uint8_t> is_listed(model.sites());
    for (const std::int32_t pool : pool_of_listed) {
      still_open_.push_back(pool >= 0);
      if (pool >= 0) is_listed[pool] = 1;
    }
    for (std::size_t pool = 0; pool < model.sites(); ++pool) {
      if (!is_listed[pool]) new_pools_.push_back(static_cast<std::int32_t>(pool));
    }
  }

  // Place 0 starts on an EV, and each later call must ask for its next option. Null after the last.
  const options::Option* at(std::int32_t ev, std::int32_t place) {
    if (place == 0) start(ev);
    const options::Option* listed;
    while ((listed = kept_.at(ev, rank_, still_open_, kMoreStations + place, finder_)) &&
           !still_open_[listed->site]) {
      ++rank_;
    }
    if (listed) {
      current_ = *listed;
      current_.site = pool_of_listed_[listed->site];
    }
    if (next_new_ < at_new_.size() && (!listed || comes_before(at_new_[next_new_], current_))) {
      return &at_new_[next_new_++];
    }
    ++rank_;
    return listed ? &current_ : nullptr;
  }

 private:
  void start(std::int32_t ev) {
    rank_ = next_new_ = 0;
    at_new_.clear();
    if (new_pools_.empty()) return;
    const options::Trip trip = model_.trip(kept_.evs(), ev);
    for (const std::int32_t pool : new_pools_) {
      const options::Stop stop = trip.stop(pool);
      const double cost = stop_cost(model_.value_of_time(), stop.charge_h, stop.detour_h);
      if (stop.feasible) at_new_.push_back({cost, stop.arrive_h, stop.charge_h, pool});
    }
    std::ranges::sort(at_new_, comes_before);
  }

  options::Preferences& kept_;
  const options::ChargingModel& model_;
  std::span<const std::int32_t> pool_of_listed_;
  options::Finder finder_;
  std::vector<std::uint8_t> still_open_;  // by listed pool
  std::vector<std::int32_t> new_pools_;
  std::vector<options::Option> at_new_;
  options::Option current_{};
  std::size_t rank_ = 0, next_new_ = 0;
};

}  // namespace

ListedDay::ListedDay(const options::ChargingModel& listed, const options::Evs& evs)
    : preferences_(listed, evs), order_(departure_order(evs, 0, evs.size())) {}

std::vector<std::int32_t> ListedDay::choose(const options::ChargingModel& model,
                                            std::span<const std::int32_t> pool_of_listed,
                                            std::span<const std::int32_t> chargers, bool informed,
                                            const Runtime& runtime) {
  const options::Evs& evs = preferences_.evs();
  model.check(evs);
  require(pool_of_listed.size() == preferences_.model().sites() && chargers.size() == model.sites(),
          "the pools are not by listed pool, or the chargers by pool");
  require_indices(pool_of_listed, model.sites(), "a listed pool is unknown", -1);
  const std::lock_guard lock(mutex_);
  MergedOptions merged(preferences_, model, pool_of_listed);
  std::vector<std::int32_t> chosen(evs.size(), -1);
  if (informed) {
    set_out_in_order(
        evs, order_, chargers, model.value_of_time(), runtime,
        [&](std::int32_t ev, std::int32_t place) { return merged.at(ev, place); },
        [&](std::int32_t ev, std::int32_t, std::int32_t pool) { chosen[ev] = pool; });
    return chosen;
  }
  for (std::int32_t ev = 0; ev < std::ssize(chosen); ++ev) {
    if (ev % 1024 == 0) runtime.poll();
    if (const options::Option* cheapest = merged.at(ev, 0)) chosen[ev] = cheapest->site;
  }
  return chosen;
}

}  // namespace evopt::replay
