#include "integrated/search.hpp"

#include <bit>
#include <cmath>
#include <map>

#include "integrated/layout.hpp"

namespace evopt::integrated {

namespace {

constexpr double kNoise = 1e-10;       // of the cost: smaller gains are rounding
constexpr double kPriceStep = 1.2;     // for making capital scarcer until the plan fits
constexpr std::size_t kFewEvs = 5000;  // up to here, trials are too cheap to be worth screening
constexpr std::size_t kSwapsPerSite = 3, kSwapsPerSiteIfFew = 12;
// The screen's optimism. Waits fall up to this many times faster than a station's EVs do...
constexpr double kWaitElasticity = 4;
// ...and closing a station saves up to this share of its chargers and queues, through pooling.
constexpr double kPoolingSaving = 0.5;
// A move that failed is tried again once it seems within this share of a station's cost.
constexpr double kRetryMargin = 0.02;

struct Candidate {
  Move move;
  double estimate;  // the change in travel and station costs, which needs no simulation
  double change = 0;
};

class Search {
 public:
  Search(const options::ChargingModel& model, const Problem& problem,
         std::span<const std::uint8_t> open, double time_limit_s, const Runtime& runtime)
      : problem_(problem),
        runtime_(runtime),
        time_limit_s_(time_limit_s),
        layout_(model, problem, open, runtime),
        price_(problem.daily_share) {
    require(layout_.new_stations() <= problem.max_new, "the start has too many stations");
  }

  // Raises the price of capital, closing the stations that it makes unprofitable, until the rest
  // can be sized within the budget.
  void fit_budget() {
    while (capital_at_price() > problem_.budget) {
      price_ *= kPriceStep;
      for (const Candidate& candidate : improving(drops(), 0)) {
        if (capital_at_price() <= problem_.budget) break;
        Trial trial = layout_.trial(candidate.move, price_);
        if (priced_change(trial) < 0) layout_.apply(std::move(trial));
      }
    }
    settle(allocate(layout_.stations(), problem_.daily_share, problem_.budget));
  }

  void descend() {
    // Remembered failures can hide a gain, so the last pass is made without them.
    while (!out_of_time()) {
      const bool afresh = surprises_.empty();
      if (pass()) continue;
      if (afresh) return;
      surprises_.clear();
      if (++restarts_ > 1 && problem_.evs.size() > kFewEvs) return;
    }
  }

  // A Gray code changes one site at each step.
  void try_every_set(std::span<const std::int32_t> sites) {
    for (std::size_t step = 1; step < (std::size_t{1} << sites.size()); ++step) {
      if (out_of_time()) return;
      const std::int32_t site = sites[std::countr_zero(step)];
      layout_.apply(layout_.trial(layout_.is_open(site) ? Move{site, -1} : Move{-1, site},
                                  problem_.daily_share));
      if (layout_.new_stations() > problem_.max_new) continue;
      const Allocation sized = allocate(layout_.stations(), problem_.daily_share, problem_.budget);
      if (improves(layout_.travel_cost() + sized.cost)) settle(sized);
    }
    best_.optimal = true;
  }

  Searched result() { return std::move(best_); }

 private:
  bool out_of_time() {
    const std::chrono::duration<double> spent = Runtime::Clock::now() - started_;
    return best_.timed_out = spent.count() > time_limit_s_;
  }

  bool improves(double cost) const { return cost < best_.cost * (1 - kNoise); }

  double capital_at_price() {
    const auto stations = layout_.stations();
    runtime_.for_each(stations.size(), [&](std::size_t at, int) { stations[at]->size(price_); });
    double capital = 0;
    for (Station* station : stations) capital += station->capital(station->size(price_));
    return capital;
  }

  // Records the layout, sized so, as the best plan.
  void settle(const Allocation& sized) {
    const auto stations = layout_.stations();
    best_.chargers.assign(problem_.sites(), 0);
    for (std::size_t at = 0; at < stations.size(); ++at) {
      best_.chargers[stations[at]->site()] = sized.chargers[at];
    }
    best_.cost = layout_.travel_cost() + sized.cost;
    best_.history.push_back(best_.cost);
    best_.capital_price = price_ = sized.price;
    // No layout within budget costs less than its cost at `price_` less the budget's worth. So a
    // move must beat that relaxed cost, plus what the plan now pays above it.
    double relaxed = 0;
    for (Station* station : stations) relaxed += station->cost(price_);
    if (price_ > problem_.daily_share) relaxed -= (price_ - problem_.daily_share) * problem_.budget;
    slack_ = std::max(0.0, sized.cost - relaxed);
  }

  // The stations touched were sized at `price_` already, so this writes nothing that is shared.
  double priced_change(Trial& trial) {
    double change = trial.travel_change;
    if (trial.move.out >= 0) change -= layout_.station(trial.move.out).cost(price_);
    for (Station& station : trial.stations) {
      change += station.cost(price_);
      if (layout_.is_open(station.site())) change -= layout_.station(station.site()).cost(price_);
    }
    return change;
  }

  double station_cost(std::size_t site) const { return price_ * problem_.station_capital[site]; }

  std::vector<Candidate> drops() {
    std::vector<Candidate> found;
    for (const Station* station : layout_.stations()) {
      const std::size_t site = station->site();
      if (problem_.exists(site)) continue;
      found.push_back(
          {{static_cast<std::int32_t>(site), -1}, layout_.closing_loss(site) - station_cost(site)});
    }
    return found;
  }

  // Every drop, and the adds and swaps that could pay if the queues turned out kindly.
  std::vector<Candidate> candidates() {
    std::vector<Candidate> found = drops();
    const bool few = problem_.evs.size() <= kFewEvs;
    const bool room = layout_.new_stations() < problem_.max_new;
    const auto stations = layout_.stations();
    std::vector<std::vector<Candidate>> by_site(problem_.sites());
    runtime_.for_each(problem_.sites(), [&](std::size_t site, int) {
      if (layout_.is_open(site)) return;
      const auto in = static_cast<std::int32_t>(site);
      const Opening opening = layout_.opening(site);
      const double estimate = station_cost(site) - opening.gain;
      double relief = slack_;
      for (Station* station : stations) {
        const auto taken = static_cast<double>(opening.taken[station->site()]);
        if (taken == 0) continue;
        const double share = taken / static_cast<double>(station->stays().size());
        relief +=
            std::min(1.0, kWaitElasticity * share) * station->queue_cost(station->size(price_));
      }
      auto& moves = by_site[site];
      for (const Candidate& drop : found) {
        const std::int32_t out = drop.move.out;
        const double both = estimate + drop.estimate - opening.gain_if_closed[out];
        const double pooling =
            kPoolingSaving * (layout_.station(out).cost(price_) - station_cost(out));
        if (few || both < relief + pooling) moves.push_back({{out, in}, both});
      }
      std::ranges::stable_sort(moves, {}, &Candidate::estimate);
      moves.resize(std::min(moves.size(), few ? kSwapsPerSiteIfFew : kSwapsPerSite));
      if (room && (few || estimate < relief)) moves.push_back({{-1, in}, estimate});
    });
    for (const auto& moves : by_site) found.insert(found.end(), moves.begin(), moves.end());

    double margin = slack_;
    for (Station* station : stations) {
      margin += kRetryMargin * station->cost(price_) / static_cast<double>(stations.size());
    }
    std::erase_if(found, [&](const Candidate& candidate) {
      const auto known = surprises_.find(candidate.move);
      return known != surprises_.end() && candidate.estimate + known->second > margin;
    });
    return found;
  }

  // Simulates each candidate, and returns those that change the cost by less than `limit`, best
  // first.
  std::vector<Candidate> improving(std::vector<Candidate> found, double limit) {
    runtime_.for_each(found.size(), [&](std::size_t at, int) {
      Trial trial = layout_.trial(found[at].move, price_);
      found[at].change = priced_change(trial);
    });
    for (const Candidate& it : found) surprises_[it.move] = it.change - it.estimate;
    std::erase_if(found, [&](const Candidate& it) { return it.change >= limit; });
    std::ranges::stable_sort(found, {}, &Candidate::change);
    return found;
  }

  bool still_possible(Move move) const {
    if (move.out >= 0 && !layout_.is_open(move.out)) return false;
    if (move.in >= 0 && layout_.is_open(move.in)) return false;
    return move.out >= 0 || layout_.new_stations() < problem_.max_new;
  }

  // Prices all moves in threads, then takes the good ones in turn, each priced again.
  bool pass() {
    bool improved = false;
    for (const Candidate& candidate : improving(candidates(), slack_)) {
      if (out_of_time()) break;
      if (!still_possible(candidate.move)) continue;
      Trial trial = layout_.trial(candidate.move, price_);
      if (priced_change(trial) >= slack_) continue;
      const Allocation sized =
          allocate(layout_.stations(&trial), problem_.daily_share, problem_.budget);
      if (improves(layout_.travel_cost() + trial.travel_change + sized.cost)) {
        layout_.apply(std::move(trial));
        settle(sized);
        improved = true;
      }
    }
    capital_at_price();  // allocating sized the stations at another price
    return improved;
  }

  const Problem& problem_;
  const Runtime& runtime_;
  const Runtime::Clock::time_point started_ = Runtime::Clock::now();
  double time_limit_s_;
  Layout layout_;
  double price_, slack_ = 0;
  int restarts_ = 0;
  std::map<Move, double> surprises_;  // what simulation added to each move's estimate last time
  Searched best_;
};

}  // namespace

Searched search(const options::ChargingModel& model, const Problem& problem,
                std::span<const std::uint8_t> open, std::size_t exhaustive_sites,
                double time_limit_s, const Runtime& runtime) {
  problem.check(model);
  require(open.size() == problem.sites(), "the start is not by site");
  require(exhaustive_sites < 31, "too many sites to try every set");
  Search search(model, problem, open, time_limit_s, runtime);
  search.fit_budget();
  search.descend();
  std::vector<std::int32_t> candidates;
  for (std::size_t site = 0; site < problem.sites(); ++site) {
    if (!problem.exists(site)) candidates.push_back(static_cast<std::int32_t>(site));
  }
  if (candidates.size() <= exhaustive_sites) search.try_every_set(candidates);
  return search.result();
}

}  // namespace evopt::integrated
