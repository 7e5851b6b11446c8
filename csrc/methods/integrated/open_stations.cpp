#include "methods/integrated/open_stations.hpp"

#include <numeric>

namespace evopt::integrated {

namespace {

constexpr std::size_t kStationsListed = 2;
constexpr std::size_t kBlock = 1024;  // EVs
// A trial with fewer sessions to simulate is quicker on one thread.
constexpr std::size_t kWorthThreads = 5000;

}  // namespace

OpenStations::OpenStations(const options::ChargingModel& model, const IntegratedProblem& problem,
                           std::span<const std::uint8_t> open, const Runtime& runtime)
    : problem_(problem),
      runtime_(runtime),
      preferences_(model, problem.evs, problem.most_options),
      listings_(model.sites()),
      listed_(problem.evs.size()),
      day_(problem.evs.size()),
      choices_(problem.evs.size()),
      stations_(model.sites()),
      members_(model.sites()),
      open_(open.begin(), open.end()),
      covers_(problem.limits),
      per_day_(1 / static_cast<double>(problem.days())) {
  for (std::size_t day = 0; day < problem.days(); ++day) {
    std::fill(day_.begin() + problem.day_start[day], day_.begin() + problem.day_start[day + 1],
              static_cast<std::int32_t>(day));
  }
  for (std::size_t site = 0; site < problem.sites(); ++site) {
    members_[problem.pool_of[site]].push_back(static_cast<std::int32_t>(site));
    if (problem.exists(site)) open_[site] = 1;
    if (is_open(site)) stations_[problem.pool_of[site]].emplace();
  }
  for (std::size_t pool = 0; pool < pools(); ++pool) {
    if (serves(pool)) covers_.open(pool);
  }
  std::vector<std::int32_t> everyone =
      options::listing_order(problem.evs, model.blocks().is_packed());
  choose(everyone);
  std::iota(everyone.begin(), everyone.end(), 0);
  list(everyone);

  std::vector<std::vector<Session>> sessions(pools());
  for (const std::int32_t ev : everyone) {
    const Choice& choice = choices_[ev];
    travel_cost_ += per_day_ * choice.first_cost;
    if (choice.pool >= 0) sessions[choice.pool].push_back(session(ev, choice.first_rank));
  }
  runtime.for_each(pools(), [&](std::size_t pool, int) {
    if (!serves(pool)) return;
    sort_sessions(sessions[pool]);
    stations_[pool] = Station(problem, pool, capacity(pool), std::move(sessions[pool]));
    stations_[pool]->size({problem.costs.daily_share});
  });
}

void OpenStations::choose(std::span<const std::int32_t> evs) {
  std::vector<std::uint8_t> open(pools());
  for (std::size_t pool = 0; pool < pools(); ++pool) open[pool] = serves(pool);
  runtime_.for_blocks(evs.size(), kBlock, [&](std::size_t begin, std::size_t end, int) {
    options::Finder finder(preferences_.model());
    for (std::size_t at = begin; at < end; ++at) {
      const std::int32_t ev = evs[at];
      finder.expect(problem_.evs, evs[std::min(at + 1, end - 1)]);
      const double unserved = problem_.costs.unserved;
      Choice choice{kNone, kNone, -1, -1, unserved, unserved, 0, 0};
      for (std::int32_t rank = 0;
           const auto* option = preferences_.at(ev, rank, open, kStationsListed, finder); ++rank) {
        if (!open[option->site]) continue;
        const auto charge_h = static_cast<float>(option->charge_h);
        if (choice.pool >= 0) {
          choice.second_rank = rank;
          choice.second_pool = option->site;
          choice.second_cost = option->cost;
          choice.second_charge_h = charge_h;
          break;
        }
        choice = {rank, kNone, option->site, -1, option->cost, unserved, charge_h, 0};
      }
      choices_[ev] = choice;
    }
  });
}

void OpenStations::list(std::span<const std::int32_t> evs) {
  std::size_t done = 0;
  for (const std::int32_t ev : evs) {
    if (++done % kBlock == 0) runtime_.poll();
    // Only options up to the second open one can ever win an EV in a single move.
    const auto& known = preferences_.known(ev);
    const auto needed = static_cast<std::int32_t>(
        std::min(known.size(), static_cast<std::size_t>(choices_[ev].second_rank) + 1));
    for (std::int32_t& rank = listed_[ev]; rank < needed; ++rank) {
      listings_[known[rank].site].push_back(
          {ev, rank, known[rank].cost, static_cast<float>(known[rank].charge_h)});
    }
  }
}

Session OpenStations::session(std::int32_t ev, std::int32_t rank) const {
  const options::Option& option = preferences_.known(ev)[rank];
  return {day_[ev], ev, options::time_of_day(option.arrive_h), option.charge_h};
}

std::vector<Station*> OpenStations::stations(Trial* after) {
  std::vector<Station*> by_pool(stations_.size());
  for (std::size_t pool = 0; pool < stations_.size(); ++pool) {
    if (serves(pool)) by_pool[pool] = &station(pool);
  }
  if (after) {
    if (after->pools.out >= 0) by_pool[after->pools.out] = nullptr;
    for (Station& changed : after->stations) by_pool[changed.pool()] = &changed;
  }
  std::erase(by_pool, nullptr);
  return by_pool;
}

std::vector<std::int32_t> OpenStations::pool_of_ev() const {
  std::vector<std::int32_t> pools(choices_.size());
  std::ranges::transform(choices_, pools.begin(), &Choice::pool);
  return pools;
}

PoolCapacity OpenStations::capacity(std::size_t pool, Move move) const {
  std::vector<std::int32_t> sites;
  for (const std::int32_t site : members_[pool]) {
    if ((is_open(site) && site != move.out) || site == move.in) sites.push_back(site);
  }
  return PoolCapacity(problem_, sites, problem_.limits.budget);
}

Move OpenStations::pools_of(Move move) const {
  Move pools;
  if (move.out >= 0 && capacity(problem_.pool_of[move.out], move).fewest() == 0) {
    pools.out = problem_.pool_of[move.out];
  }
  if (move.in >= 0 && !serves(problem_.pool_of[move.in])) pools.in = problem_.pool_of[move.in];
  return pools;
}

double OpenStations::closing_loss(std::int32_t site) const {
  const std::int32_t pool = pools_of({site, -1}).out;
  if (pool < 0) return 0;
  double loss = 0;
  for (const Session& visit : stations_[pool]->sessions()) {
    loss += choices_[visit.ev].second_cost - choices_[visit.ev].first_cost;
  }
  return per_day_ * loss;
}

std::vector<double> OpenStations::swap_gains(std::int32_t site) const {
  std::vector<double> gains(stations_.size());
  const std::int32_t pool = problem_.pool_of[site];
  if (serves(pool)) {
    gains[pool] = options::kNever;  // a site of the same pool is the first to try replacing
    return gains;
  }
  for (const Listing& listing : listings_[pool]) {
    const Choice& choice = choices_[listing.ev];
    if (listing.rank > choice.second_rank || choice.pool < 0) continue;
    gains[choice.pool] +=
        per_day_ * (choice.second_cost - std::max(choice.first_cost, listing.cost));
  }
  return gains;
}

Shift OpenStations::shift(Move move) const {
  const Move pools = pools_of(move);
  Shift result{0, std::vector<double>(stations_.size())};
  const auto add = [&](std::int32_t pool, double cost, double charge_h) {
    result.travel_change += per_day_ * cost;
    if (pool >= 0) result.work_h[pool] += charge_h;
  };
  if (pools.out >= 0) {
    for (const Session& visit : stations_[pools.out]->sessions()) {
      const Choice& choice = choices_[visit.ev];
      add(choice.pool, -choice.first_cost, -choice.first_charge_h);
      add(choice.second_pool, choice.second_cost, choice.second_charge_h);
    }
  }
  if (pools.in < 0) return result;
  for (const Listing& listing : listings_[pools.in]) {
    const Choice& choice = choices_[listing.ev];
    if (!wins(listing, pools)) continue;
    add(pools.in, listing.cost, listing.charge_h);
    if (pools.out >= 0 && choice.pool == pools.out) {
      add(choice.second_pool, -choice.second_cost, -choice.second_charge_h);
    } else {
      add(choice.pool, -choice.first_cost, -choice.first_charge_h);
    }
  }
  return result;
}

double OpenStations::penalty_change(Move move) const {
  if (problem_.limits.covers.empty()) return 0;
  const Move pools = pools_of(move);
  return covers_.penalty(pools.out, pools.in) - covers_.penalty();
}

Trial OpenStations::trial(Move move, Multipliers multipliers) const {
  // The sessions that the move brings to one pool, and those that it takes away.
  struct Change {
    std::vector<Session> joining, leaving;
  };
  std::vector<Change> changes(stations_.size());
  const Move pools = pools_of(move);
  Trial result{move, pools, {}, 0, covers_.penalty(pools.out, pools.in)};
  if (pools.in >= 0) {
    for (const Listing& listing : listings_[pools.in]) {
      const Choice& choice = choices_[listing.ev];
      if (!wins(listing, pools)) continue;
      result.travel_change += per_day_ * (listing.cost - choice.first_cost);
      changes[pools.in].joining.push_back(session(listing.ev, listing.rank));
      if (choice.pool >= 0)
        changes[choice.pool].leaving.push_back(session(listing.ev, choice.first_rank));
    }
  }
  const auto remaining = [&](std::size_t pool) {
    auto& leaving = changes[pool].leaving;
    sort_sessions(leaving);
    std::vector<Session> left;
    if (!serves(pool)) return left;
    const auto& sessions = stations_[pool]->sessions();
    left.reserve(sessions.size() + changes[pool].joining.size());
    auto next = leaving.begin();
    for (const Session& visit : sessions) {
      if (next != leaving.end() && next->ev == visit.ev) {
        ++next;
      } else {
        left.push_back(visit);
      }
    }
    return left;
  };
  if (pools.out >= 0) {
    for (const Session& visit : remaining(pools.out)) {
      const Choice& choice = choices_[visit.ev];
      result.travel_change += per_day_ * (choice.second_cost - choice.first_cost);
      if (choice.second_pool < 0) continue;
      changes[choice.second_pool].joining.push_back(session(visit.ev, choice.second_rank));
    }
  }

  std::vector<std::int32_t> touched;
  std::size_t sessions_touched = 0;
  for (std::int32_t pool = 0; static_cast<std::size_t>(pool) < changes.size(); ++pool) {
    const auto& [joining, leaving] = changes[pool];
    const bool rebuilt = problem_.in_pool(move.in, pool) || problem_.in_pool(move.out, pool);
    if (pool == pools.out || (!rebuilt && joining.empty() && leaving.empty())) continue;
    touched.push_back(pool);
    sessions_touched += joining.size() + (serves(pool) ? stations_[pool]->sessions().size() : 0);
  }
  result.stations.resize(touched.size());
  const std::size_t block = sessions_touched < kWorthThreads ? touched.size() + 1 : 1;
  runtime_.for_blocks(touched.size(), block, [&](std::size_t begin, std::size_t end, int) {
    for (std::size_t at = begin; at < end; ++at) {
      const std::int32_t pool = touched[at];
      auto& joining = changes[pool].joining;
      std::vector<Session> sessions = remaining(pool);
      sort_sessions(joining);
      const auto middle = sessions.insert(sessions.end(), joining.begin(), joining.end());
      std::inplace_merge(sessions.begin(), middle, sessions.end());
      const std::int32_t like = serves(pool) ? pool : pools.out;
      result.stations[at] = Station(problem_, pool, capacity(pool, move), std::move(sessions),
                                    like < 0 ? nullptr : &*stations_[like]);
      result.stations[at].size(multipliers);
    }
  });
  return result;
}

void OpenStations::apply(Trial trial) {
  if (trial.move.out >= 0) open_[trial.move.out] = 0;
  if (trial.move.in >= 0) open_[trial.move.in] = 1;
  if (trial.pools.out >= 0) {
    stations_[trial.pools.out].reset();
    covers_.close(trial.pools.out);
  }
  if (trial.pools.in >= 0) covers_.open(trial.pools.in);
  for (Station& changed : trial.stations) {
    const std::size_t pool = changed.pool();
    stations_[pool] = std::move(changed);
  }
  travel_cost_ += trial.travel_change;

  std::vector<std::int32_t> affected;
  for (const std::int32_t pool : {trial.pools.out, trial.pools.in}) {
    if (pool < 0) continue;
    for (const Listing& listing : listings_[pool]) {
      if (listing.rank <= choices_[listing.ev].second_rank) affected.push_back(listing.ev);
    }
  }
  // No two threads may lengthen one EV's list.
  std::ranges::sort(affected);
  affected.erase(std::unique(affected.begin(), affected.end()), affected.end());
  choose(affected);
  list(affected);
}

}  // namespace evopt::integrated
