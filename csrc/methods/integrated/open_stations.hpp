// A set of open stations with every EV at its cheapest one, and the exact effect of changing it.
#pragma once

#include <optional>

#include "charging/options/preferences.hpp"
#include "methods/integrated/allocation.hpp"

namespace evopt::integrated {

// One step of local search, which closes `out` and opens `in`; either may be -1. They are sites,
// except in a Move named `pools`.
struct Move {
  std::int32_t out = -1, in = -1;

  friend auto operator<=>(const Move&, const Move&) = default;
};

// A move that has been simulated but not yet made. It holds the stations that the move touches, as
// they would be after it.
struct Trial {
  Move move, pools;  // `pools` says which pools the move closes and opens
  std::vector<Station> stations;
  double travel_change = 0;  // charging, detours and unserved EVs, a day
  double penalty = 0;        // for the covers that are missed after it
};

// How a move shifts drivers between pools, which can be found without simulating any queue.
struct Shift {
  double travel_change = 0;
  std::vector<double> work_h;  // by pool: the change in hours of charging, over all days
};

// The descent's current plan. It keeps each EV's two cheapest open pools, so that a move can be
// tried or made by looking only at the EVs that it affects.
class OpenStations {
 public:
  OpenStations(const options::ChargingModel& model, const IntegratedProblem& problem,
               std::span<const std::uint8_t> open, const Runtime& runtime);

  bool is_open(std::size_t site) const { return open_[site] != 0; }
  std::vector<std::int32_t> new_sites() const { return problem_.new_sites(open_); }
  // The cost that does not depend on chargers: travel, and any penalty for a missed cover.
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
  // What drivers would lose in a day, queues aside, if this site closed.
  double closing_loss(std::int32_t site) const;
  // For each pool, how much of its closing loss would be won back if `site` opened in its place.
  std::vector<double> swap_gains(std::int32_t site) const;
  Shift shift(Move move) const;
  double penalty_change(Move move) const;

  // Simulates the stations touched, and sizes them at these multipliers.
  Trial trial(Move move, Multipliers multipliers) const;
  void apply(Trial trial);

 private:
  // An EV's two cheapest open options, by their ranks in its list. A missing one has rank kNone.
  struct Choice {
    std::int32_t first_rank, second_rank, pool, second_pool;
    double first_cost, second_cost;
    float first_charge_h, second_charge_h;
  };
  // An entry of a pool's reverse index: an EV that has the pool as an option, and at what cost.
  struct Listing {
    std::int32_t ev, rank;
    double cost;
    float charge_h;
  };
  static constexpr std::int32_t kNone = std::numeric_limits<std::int32_t>::max();

  // The pools that a move of sites closes and opens. A pool closes only when it loses its last site
  // and opens only when it gains its first, and otherwise no EV changes its choice.
  Move pools_of(Move move) const;
  // Whether the pool that opens takes this EV.
  bool wins(const Listing& listing, Move pools) const {
    const Choice& choice = choices_[listing.ev];
    const bool displaced = pools.out >= 0 && choice.pool == pools.out;
    return listing.rank < (displaced ? choice.second_rank : choice.first_rank);
  }
  // Finds these EVs' two cheapest open options.
  void choose(std::span<const std::int32_t> evs);
  // Enters these EVs in the reverse index. They must have chosen first.
  void list(std::span<const std::int32_t> evs);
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
