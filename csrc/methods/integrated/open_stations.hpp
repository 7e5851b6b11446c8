// A set of open stations with every EV at its cheapest one, and the exact effect of changing it.
#pragma once

#include <optional>

#include "charging/options/preferences.hpp"
#include "methods/integrated/allocation.hpp"

namespace evopt::integrated {

// Closes `out` and opens `in`; either may be -1. They are sites, unless said to be pools.
struct Move {
  std::int32_t out = -1, in = -1;

  friend auto operator<=>(const Move&, const Move&) = default;
};

// The stations that a move touches, as they would be after it.
struct Trial {
  Move move, pools;  // the second: the pools that it closes and opens
  std::vector<Station> stations;
  double travel_change = 0;  // charging, detours and unserved EVs, a day
  double penalty = 0;        // for the covers that are missed after it
};

// What a move does to drivers, short of simulating any queue.
struct Shift {
  double travel_change = 0;
  std::vector<double> work_h;  // by pool: the change in hours of charging, over all days
};

class OpenStations {
 public:
  OpenStations(const options::ChargingModel& model, const IntegratedProblem& problem,
               std::span<const std::uint8_t> open, const Runtime& runtime);

  bool is_open(std::size_t site) const { return open_[site] != 0; }
  std::vector<std::int32_t> new_sites() const { return problem_.new_sites(open_); }
  // What does not depend on the chargers: travel, and any penalty for a missed cover.
  double siting_cost() const { return travel_cost_ + covers_.penalty(); }
  double siting_cost(const Trial& after) const {
    return travel_cost_ + after.travel_change + after.penalty;
  }

  std::size_t pools() const { return stations_.size(); }
  bool serves(std::size_t pool) const { return stations_[pool].has_value(); }
  Station& station(std::size_t pool) { return *stations_[pool]; }
  // The open pools in order: now, or as they would be after a trial.
  std::vector<Station*> stations(Trial* after = nullptr);
  std::vector<std::int32_t> pool_of_ev() const;

  // These five only read, so threads may call them together.
  // What a pool could hold after a move; nothing if it would be closed.
  PoolCapacity capacity(std::size_t pool, Move move = {}) const;
  double closing_loss(std::int32_t site) const;
  // By pool: how much of its closing loss would be won back, were `site` opened in its place.
  std::vector<double> swap_gains(std::int32_t site) const;
  Shift shift(Move move) const;
  double penalty_change(Move move) const;

  // Simulates the stations touched, and sizes them at these multipliers.
  Trial trial(Move move, Multipliers multipliers) const;
  void apply(Trial trial);

 private:
  // An EV's two cheapest open options. kNone ranks after every other.
  struct Choice {
    std::int32_t first_rank, second_rank, pool, second_pool;
    double first_cost, second_cost;
    float first_charge_h, second_charge_h;
  };
  // An EV that lists a pool.
  struct Listing {
    std::int32_t ev, rank;
    double cost;
    float charge_h;
  };
  static constexpr std::int32_t kNone = std::numeric_limits<std::int32_t>::max();

  // EVs move only if a pool loses its last site or gains its first.
  Move pools_of(Move move) const;
  // Whether the pool that opens takes this EV.
  bool wins(const Listing& listing, Move pools) const {
    const Choice& choice = choices_[listing.ev];
    const bool displaced = pools.out >= 0 && choice.pool == pools.out;
    return listing.rank < (displaced ? choice.second_rank : choice.first_rank);
  }
  void choose(std::span<const std::int32_t> evs);
  void list(std::span<const std::int32_t> evs);  // once they have chosen
  Session session(std::int32_t ev, std::int32_t rank) const;

  const IntegratedProblem& problem_;
  const Runtime& runtime_;
  // Every list reaches its EV's second open option, so no move needs an option beyond it.
  options::Preferences preferences_;
  std::vector<std::vector<Listing>> listings_;  // by pool
  std::vector<std::int32_t> listed_, day_;      // by EV
  std::vector<Choice> choices_;
  std::vector<std::optional<Station>> stations_;    // by pool
  std::vector<std::vector<std::int32_t>> members_;  // by pool
  std::vector<std::uint8_t> open_;                  // by site
  CoverTally covers_;
  double per_day_, travel_cost_ = 0;
};

}  // namespace evopt::integrated
