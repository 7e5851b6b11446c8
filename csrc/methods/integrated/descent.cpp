#include "methods/integrated/descent.hpp"

#include <bit>
#include <map>

#include "methods/integrated/candidates.hpp"
#include "methods/integrated/move_estimate.hpp"
#include "methods/integrated/open_stations.hpp"

namespace evopt::integrated {

namespace {

// The factor by which the multiplier of capital is raised until the plan fits the budget.
constexpr double kMultiplierStep = 1.2;
// With this few new stations, closing one is too coarse a step for a multiplier to steer. The
// knapsack then fits the budget by removing chargers.
constexpr std::size_t kTooFewForMultiplier = 6;
// A pass gives up once an unbroken run of failed moves has simulated kPatience sessions for each
// EV, or kLeastPatienceSessions if that is more.
constexpr std::size_t kPatience = 25, kLeastPatienceSessions = 2'000'000;
constexpr std::size_t kSwapsPerSite = 3;
// Estimates are rough, so a move is still simulated if it is estimated to lose less than this share
// of a mean station's cost.
constexpr double kEstimateMargin = 0.02;

// A move with its estimated change in cost, by which moves are put in order for simulation.
struct RankedMove {
  Move move;
  double estimated_change = 0;
};

// The state of one descent: the open stations, the multipliers at which they are sized, and the
// best plan so far.
class Descent {
 public:
  Descent(const options::ChargingModel& model, const IntegratedProblem& problem,
          std::span<const std::uint8_t> open, Multipliers multipliers, const Deadline& deadline)
      : problem_(problem),
        runtime_(deadline.runtime()),
        deadline_(deadline),
        candidates_(problem),
        open_stations_(model, problem, open, runtime_),
        multipliers_(multipliers) {}

  // Raises the multiplier of capital, closing the stations that it makes unprofitable, until the
  // rest can be sized within the budget.
  void fit_budget() {
    while (!fits()) {
      multipliers_.capital *= kMultiplierStep;
      for (const RankedMove& candidate : ranked(drops())) {
        if (fits()) break;
        if (MoveEstimate(problem_, open_stations_, multipliers_).change(candidate.move) >= 0)
          continue;
        Trial trial = open_stations_.trial(candidate.move, multipliers_);
        if (lagrangian_change(trial) < 0) open_stations_.apply(std::move(trial));
      }
    }
  }

  void descend() {
    record_best(allocate_after(nullptr));
    while (!out_of_time() && pass()) {
    }
    best_.pool_of_ev = open_stations_.pool_of_ev();
  }

  // Evaluates every set of sites in Gray code order, in which each step opens or closes just one.
  // The least of the sets' costs, or of their bounds where sizing was not exact, bounds every plan.
  void try_every_set() {
    std::vector<std::int32_t> sites;
    for (std::size_t site = 0; site < problem_.sites(); ++site) {
      if (!problem_.exists(site)) sites.push_back(static_cast<std::int32_t>(site));
    }
    double bound = options::kNever;
    for (std::size_t step = 0; step < (std::size_t{1} << sites.size()); ++step) {
      runtime_.poll();
      if (out_of_time()) return;
      if (step > 0) {
        const std::int32_t site = sites[std::countr_zero(step)];
        open_stations_.apply(open_stations_.trial(
            open_stations_.is_open(site) ? Move{site, -1} : Move{-1, site}, multipliers_));
      }
      if (!problem_.has_room_for(open_stations_.new_sites()) ||
          open_stations_.siting_cost() >= best_.cost)
        continue;
      for (Station* station : open_stations_.stations()) station->be_exact();
      const Allocation sized = allocate_after(nullptr);
      if (sized.cost == options::kNever) continue;
      bound = std::min(bound, open_stations_.siting_cost() +
                                  (sized.exact ? sized.cost : relaxed_cost(sized.multipliers)));
      if (best_.is_beaten_by(open_stations_.siting_cost() + sized.cost)) record_best(sized);
    }
    best_.lower_bound = std::min(bound, best_.cost);
  }

  Searched result() { return std::move(best_); }

 private:
  bool out_of_time() { return best_.timed_out = deadline_.passed(); }

  bool fits() {
    const auto stations = open_stations_.stations();
    if (least_capital(stations) > problem_.limits.budget) return false;
    if (open_stations_.new_sites().size() <= kTooFewForMultiplier || out_of_time()) return true;
    double capital = 0;
    for (Station* station : stations) {
      runtime_.poll();
      capital += station->capacity().capital(station->size(multipliers_));
    }
    return capital <= problem_.limits.budget;
  }

  // The Lagrangian bound: no sizing of the open stations within the limits costs less.
  double relaxed_cost(Multipliers multipliers) {
    double cost = 0;
    for (Station* station : open_stations_.stations()) cost += station->cost(multipliers);
    return cost - problem_.limits.lagrangian_offset(multipliers, problem_.costs.daily_share);
  }

  Allocation allocate_after(Trial* trial) {
    return allocate(open_stations_.stations(trial), problem_.limits, problem_.costs.daily_share,
                    multipliers_.capital);
  }

  // Records the open stations, with these chargers, as the best plan.
  void record_best(const Allocation& sized) {
    best_.record(by_site(open_stations_.stations(), sized, problem_.sites()),
                 open_stations_.siting_cost() + sized.cost, sized.multipliers);
    multipliers_ = sized.multipliers;
    // This is the duality gap. A move that raises the Lagrangian bound by more cannot pay.
    slack_ = std::max(0.0, sized.cost - relaxed_cost(multipliers_));
  }

  // How much a simulated move changes the Lagrangian bound at the present multipliers. It is quick
  // to find, since only the stations that the move touches count.
  double lagrangian_change(Trial& trial) {
    double change = open_stations_.siting_cost(trial) - open_stations_.siting_cost();
    if (trial.pools.out >= 0) change -= open_stations_.station(trial.pools.out).cost(multipliers_);
    for (Station& station : trial.stations) {
      change += station.cost(multipliers_);
      if (open_stations_.serves(station.pool()))
        change -= open_stations_.station(station.pool()).cost(multipliers_);
    }
    return change;
  }

  std::vector<Move> drops() {
    std::vector<Move> moves;
    for (const std::int32_t site : open_stations_.new_sites()) moves.push_back({site, -1});
    return moves;
  }

  // Lists every drop and add, and for each closed site its swaps with the few stations that it
  // could best replace. A site whose parcel already has a station can only be swapped with that
  // one.
  std::vector<Move> neighbours() {
    const std::vector<Move> closings = drops();
    std::vector<double> closing_cost(problem_.sites());
    runtime_.for_each(closings.size(), [&](std::size_t at, int) {
      const std::int32_t out = closings[at].out;
      closing_cost[out] = open_stations_.closing_loss(out) -
                          problem_.limits.pool_multiplier(multipliers_, problem_.pool_of[out]) *
                              problem_.station_capital[out];
    });
    const auto closed =
        candidates_.undominated([&](std::int32_t site) { return open_stations_.is_open(site); });
    std::vector<std::vector<Move>> by_site(closed.size());
    runtime_.for_each(closed.size(), [&](std::size_t at, int) {
      const std::vector<double> gains = open_stations_.swap_gains(closed[at]);
      const std::int32_t in = closed[at];
      std::vector<std::pair<double, std::int32_t>> losses;
      for (const auto [out, none] : closings) {
        if (problem_.share_a_parcel(out, in)) return by_site[at].push_back({out, in});
        losses.emplace_back(closing_cost[out] - gains[problem_.pool_of[out]] +
                                open_stations_.penalty_change({out, in}),
                            out);
      }
      const auto last = losses.begin() + std::min(losses.size(), kSwapsPerSite);
      std::ranges::partial_sort(losses, last);
      for (auto it = losses.begin(); it != last; ++it) by_site[at].push_back({it->second, in});
      by_site[at].push_back({-1, in});
    });
    std::vector<Move> moves = closings;
    for (const auto& more : by_site) moves.insert(moves.end(), more.begin(), more.end());
    return moves;
  }

  std::vector<RankedMove> ranked(const std::vector<Move>& moves) {
    const MoveEstimate estimate(problem_, open_stations_, multipliers_);
    std::vector<RankedMove> found(moves.size());
    runtime_.for_each(moves.size(), [&](std::size_t at, int) {
      found[at] = {moves[at], estimate.change(moves[at])};
    });
    std::ranges::stable_sort(found, {}, &RankedMove::estimated_change);
    return found;
  }

  bool still_possible(Move move) const {
    if (move.out >= 0 && !open_stations_.is_open(move.out)) return false;
    if (move.in >= 0 && open_stations_.is_open(move.in)) return false;
    std::vector<std::int32_t> after = open_stations_.new_sites();
    std::erase(after, move.out);
    if (move.in >= 0) after.push_back(move.in);
    return problem_.has_room_for(after);
  }

  // Whether a move is worth simulating. If it has failed before, its estimate is first corrected by
  // the error that was seen then.
  bool promising(RankedMove candidate, const MoveEstimate& estimate) const {
    const auto known = estimate_error_.find(candidate.move);
    if (known != estimate_error_.end()) return candidate.estimated_change + known->second < 0;
    return candidate.estimated_change < kEstimateMargin * estimate.mean_station_cost();
  }

  // Simulates the promising moves, the best estimate first, and takes each that pays. Returns
  // whether any did.
  bool pass() {
    bool improved = false;
    const std::size_t patience = std::max(kPatience * problem_.evs.size(), kLeastPatienceSessions);
    std::size_t wasted = 0;
    MoveEstimate estimate(problem_, open_stations_, multipliers_);
    for (RankedMove candidate : ranked(neighbours())) {
      runtime_.poll();
      if (out_of_time() || wasted > patience) break;
      if (!promising(candidate, estimate) || !still_possible(candidate.move)) continue;
      candidate.estimated_change = estimate.change(candidate.move);
      if (!promising(candidate, estimate)) continue;

      Trial trial = open_stations_.trial(candidate.move, multipliers_);
      double change = lagrangian_change(trial);
      if (change < slack_) {
        const Allocation sized = allocate_after(&trial);
        const double cost = open_stations_.siting_cost(trial) + sized.cost;
        if (best_.is_beaten_by(cost)) {
          open_stations_.apply(std::move(trial));
          record_best(sized);
          estimate = MoveEstimate(problem_, open_stations_, multipliers_);
          improved = true;
          wasted = 0;
          continue;
        }
        change = cost - best_.cost;
      }
      for (const Station& station : trial.stations) wasted += station.sessions().size();
      estimate_error_[candidate.move] = change - candidate.estimated_change;
    }
    return improved;
  }

  const IntegratedProblem& problem_;
  const Runtime& runtime_;
  const Deadline& deadline_;
  Candidates candidates_;
  OpenStations open_stations_;
  Multipliers multipliers_;
  double slack_ = 0;
  std::map<Move, double> estimate_error_;  // for moves that failed: how far the estimate was out
  Searched best_;
};

}  // namespace

Searched descend(const options::ChargingModel& model, const IntegratedProblem& problem,
                 std::span<const std::uint8_t> open, std::optional<Multipliers> multipliers,
                 bool every_set, const Deadline& deadline) {
  Descent descent(model, problem, open,
                  multipliers.value_or(Multipliers{problem.costs.daily_share}), deadline);
  if (!multipliers) descent.fit_budget();
  descent.descend();
  if (every_set) descent.try_every_set();
  return descent.result();
}

}  // namespace evopt::integrated
