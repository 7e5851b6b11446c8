#include "methods/enumeration/family.hpp"

#include <algorithm>
#include <tuple>

#include "methods/enumeration/reassignment.hpp"

namespace evopt::enumeration {
namespace {

// The effort of a vector's first visit. Each later one has kGrowth times more.
constexpr int kFirstSteps = 40, kFirstSweeps = 100, kGrowth = 3, kMostGrowths = 4;
constexpr std::int64_t kFirstTreeWork = 500'000;
// Keeps each part of a visit well under a second, so that a time limit or Ctrl-C is not kept
// waiting.
constexpr std::int64_t kMostWork = 15'000'000;
constexpr std::int64_t kWorkPerTrial = 30;
constexpr int kIncumbentRounds = 3;

std::int64_t trials_for(const Subproblem& subproblem, int effort) {
  return std::min<std::int64_t>(subproblem.drivers() * kFirstSweeps * effort,
                                kMostWork / kWorkPerTrial);
}

void keep_if_better(const Subproblem& subproblem, const Chargers& chargers, const Picks& picks,
                    Plan& best) {
  const double objective =
      subproblem.fixed_cost(chargers) + subproblem.driver_cost(picks, chargers);
  if (!beats(objective, best.objective)) return;
  best.objective = objective;
  best.chargers.assign(subproblem.problem.sites(), 0);
  for (std::size_t station = 0; station < subproblem.stations(); ++station) {
    best.chargers[subproblem.site[station]] = chargers[station];
  }
  best.assignment.assign(subproblem.problem.evs(), -1);
  for (std::size_t driver = 0; driver < subproblem.drivers(); ++driver) {
    const Choice& choice = subproblem.choices(driver)[picks[driver]];
    best.assignment[subproblem.ev[driver]] = subproblem.site[choice.station];
  }
}

}  // namespace

int Family::range(std::size_t station) const {
  return problem_->most[open_sites_[station]] - problem_->fewest[open_sites_[station]] + 1;
}

Chargers Family::decode(std::uint32_t code) const {
  Chargers chargers(open_sites_.size());
  for (std::size_t station = 0; station < chargers.size(); ++station) {
    chargers[station] = problem_->fewest[open_sites_[station]] + code % range(station);
    code /= range(station);
  }
  return chargers;
}

template <class Body>
void Family::for_each_affordable(const Subproblem& subproblem, Body body) const {
  const Chargers fewest = decode(0);
  Chargers chargers = fewest;
  for (std::uint32_t code = 0;; ++code) {
    if (subproblem.affordable(chargers)) body(code, chargers);
    std::size_t station = 0;
    for (; station < chargers.size() && chargers[station] == problem_->most[open_sites_[station]];
         ++station) {
      chargers[station] = fewest[station];
    }
    if (station == chargers.size()) return;
    ++chargers[station];
  }
}

Family::Family(const EnumerationProblem& problem, std::vector<int> open_sites, Plan& best)
    : problem_(&problem), open_sites_(std::move(open_sites)) {
  const Subproblem subproblem(problem, open_sites_);
  const Chargers fewest = decode(0);
  if (!subproblem.affordable(fewest)) return;
  const Picks cheapest(subproblem.drivers(), 0);
  const double option_cost = subproblem.option_cost(cheapest);
  bound_ = subproblem.fixed_cost(fewest) + option_cost;
  if (!beats(bound_, best.objective)) return;

  std::tie(priority_.second, next_code_) = best_vector_for(subproblem, cheapest);
  keep_if_better(subproblem, decode(next_code_), cheapest, best);
}

// The least objective with this assignment, and the code of the vector that gives it.
std::pair<double, std::uint32_t> Family::best_vector_for(const Subproblem& subproblem,
                                                         const Picks& picks) const {
  const Chargers fewest = decode(0);
  const double option_cost = subproblem.option_cost(picks);
  const auto loads = subproblem.loads(picks);
  std::vector<std::vector<double>> queue_cost(subproblem.stations());
  for (std::size_t station = 0; station < subproblem.stations(); ++station) {
    auto& costs = queue_cost[station];
    for (int extra = 0; extra < range(station); ++extra) {
      const bool gone = extra > 0 && costs.back() == 0;
      costs.push_back(gone ? 0 : subproblem.queue_cost(loads, station, fewest[station] + extra));
    }
  }
  std::pair<double, std::uint32_t> best{kInfinity, 0};
  for_each_affordable(subproblem, [&](std::uint32_t code, const Chargers& chargers) {
    double cost = subproblem.fixed_cost(chargers) + option_cost;
    for (std::size_t station = 0; station < chargers.size(); ++station) {
      cost += queue_cost[station][chargers[station] - fewest[station]];
    }
    if (beats(cost, best.first)) best = {cost, code};
  });
  return best;
}

// Reassigns drivers and resizes stations in turn, so that bounds have a good plan to beat.
void Family::find_incumbent(const Subproblem& subproblem, Plan& best) {
  for (int round = 0; round < kIncumbentRounds; ++round) {
    const Picks picks = reassign(subproblem, decode(next_code_), trials_for(subproblem, 1), round);
    const std::uint32_t code = best_vector_for(subproblem, picks).second;
    keep_if_better(subproblem, decode(code), picks, best);
    if (std::exchange(next_code_, code) == code) return;
  }
}

void Family::list_members(const Subproblem& subproblem, double cutoff) {
  const double option_cost = subproblem.option_cost(Picks(subproblem.drivers(), 0));
  for_each_affordable(subproblem, [&](std::uint32_t code, const Chargers& chargers) {
    const double bound = subproblem.fixed_cost(chargers) + option_cost;
    if (beats(bound, cutoff)) members_.push_back({bound, code, 0});
  });
}

std::int64_t Family::visit(Plan& best) {
  const Subproblem subproblem(*problem_, open_sites_);
  Branching branching(subproblem);
  std::int64_t work = problem_->site.size();
  if (priority_.first < 0) {
    find_incumbent(subproblem, best);
    work += trials_for(subproblem, 1) * kWorkPerTrial;
    list_members(subproblem, best.objective);
    multipliers_ = branching.first_multipliers();
  }
  work += 4 * (subproblem.stations() + 1) * members_.size();
  if (!members_.empty()) {
    // The vector that find_incumbent ended on may be ruled out already. The next one is then taken.
    const auto member = std::ranges::lower_bound(members_, next_code_, {}, &Member::code);
    work +=
        assign(subproblem, branching, member == members_.end() ? members_.back() : *member, best);
    std::erase_if(members_, [&](const Member& m) { return !beats(m.bound, best.objective); });
    share_bound(subproblem, branching);
    std::erase_if(members_, [&](const Member& m) { return !beats(m.bound, best.objective); });
  }

  bound_ = kInfinity;
  priority_ = {std::numeric_limits<int>::max(), kInfinity};
  for (const Member& member : members_) {
    bound_ = std::min(bound_, member.bound);
    if (const std::pair own{member.visits, member.bound}; own < priority_) {
      priority_ = own;
      next_code_ = member.code;
    }
  }
  return work + branching.work();
}

// Returns the work that `branching` does not count.
std::int64_t Family::assign(const Subproblem& subproblem, Branching& branching, Member& member,
                            Plan& best) {
  const Chargers chargers = decode(member.code);
  const double fixed_cost = subproblem.fixed_cost(chargers);
  int effort = 1;
  for (int visit = 0; visit < std::min(member.visits, kMostGrowths); ++visit) effort *= kGrowth;
  evaluated_ += member.visits++ == 0;

  const double bound = branching.ascend(chargers, multipliers_, best.objective - fixed_cost,
                                        effort * kFirstSteps, kMostWork);
  member.bound = std::max(member.bound, fixed_cost + bound);
  if (!beats(member.bound, best.objective)) return 0;

  const auto trials = trials_for(subproblem, effort * effort);
  Picks picks = reassign(subproblem, chargers, trials, member.visits);
  keep_if_better(subproblem, chargers, picks, best);

  double cutoff = best.objective - fixed_cost;
  const auto work_limit = branching.work() + std::min(effort * kFirstTreeWork, kMostWork);
  if (branching.search(chargers, multipliers_, cutoff, picks, work_limit)) member.bound = kInfinity;
  keep_if_better(subproblem, chargers, picks, best);
  return trials * kWorkPerTrial;
}

// Raises every member's bound with the multipliers that were tuned for one. That is cheap, since a
// station's share has to be solved only once for each of its counts of chargers.
void Family::share_bound(const Subproblem& subproblem, Branching& branching) {
  const auto work_limit = branching.work() + kMostWork;
  const double common = branching.offer(multipliers_);
  std::vector<std::vector<double>> shares;
  for (std::size_t station = 0; station < subproblem.stations(); ++station) {
    shares.emplace_back(range(station), kInfinity);
  }
  for (Member& member : members_) {
    const Chargers chargers = decode(member.code);
    double bound = subproblem.fixed_cost(chargers) + common;
    for (std::size_t station = 0; station < chargers.size(); ++station) {
      double& share = shares[station][chargers[station] - problem_->fewest[open_sites_[station]]];
      if (share == kInfinity) {
        if (branching.work() >= work_limit) return;
        share = branching.station_share(station, chargers[station]);
      }
      bound += share;
    }
    member.bound = std::max(member.bound, bound);
  }
}

}  // namespace evopt::enumeration
