#include "methods/integrated/search.hpp"

#include "methods/integrated/descent.hpp"
#include "methods/integrated/few_stations.hpp"

namespace evopt::integrated {

namespace {

constexpr std::size_t kFewStations = 32;
// With no more than this, the search for few stations leaves a descent nothing to find.
constexpr std::size_t kVeryFewStations = 5;
// A descent stores every closed site that an EV prefers to its station, and so is skipped if that
// would make more than this many. The machine's memory is not consulted, so that the plan is the
// same everywhere.
constexpr std::size_t kMostPassedOver = 3'000'000;
// A plan is taken to be swamped by queues if it costs over this share of leaving every EV unserved.
constexpr double kSwampedShare = 0.5;

std::vector<std::uint8_t> open_in(const Searched& plan) {
  std::vector<std::uint8_t> open;
  for (const std::int32_t chargers : plan.chargers) open.push_back(chargers > 0);
  return open;
}

// Roughly how many stations the budget buys, if half of it is left for further chargers.
double affordable_stations(const IntegratedProblem& problem) {
  double total = 0, candidates = 0;
  for (std::size_t site = 0; site < problem.sites(); ++site) {
    total += problem.capital(site, problem.min_chargers[site]);
    candidates += !problem.exists(site);
  }
  return total > 0 ? problem.limits.budget / 2 / (total / candidates) : options::kNever;
}

// Takes the plan of a later search if it is better, and carries on the history and the bound.
void keep_better(Searched& best, const Searched& next) {
  for (const double cost : next.history) {
    if (best.is_beaten_by(cost)) best.record(next.chargers, cost, next.multipliers);
  }
  best.lower_bound = std::min(std::max(best.lower_bound, next.lower_bound), best.cost);
  best.timed_out = next.timed_out;
}

}  // namespace

Searched search(const options::ChargingModel& model, const IntegratedProblem& problem,
                std::span<const std::uint8_t> open, std::size_t exhaustive_sites,
                double time_limit_s, const Runtime& runtime) {
  problem.check(model);
  require(open.size() == problem.sites(), "the start is not by site");
  require(problem.has_room_for(problem.new_sites(open)), "the start has too many stations");
  require(exhaustive_sites < 31, "too many sites to try every set");
  const Deadline deadline(runtime, time_limit_s);
  const std::size_t candidates =
      problem.new_sites(std::vector<std::uint8_t>(open.size(), 1)).size();

  // Existing stations count towards "few", since among many a move has only local effects. That
  // fails under a budget or a limit on stations, which makes all new ones compete with each other.
  const bool ample =
      problem.limits.budget == options::kNever && problem.limits.max_new >= candidates;
  const auto are_few = [&](std::span<const std::uint8_t> sites) {
    const auto standing = std::ranges::count_if(problem.existing_chargers, std::identity{});
    return problem.new_sites(sites).size() + (ample ? standing : 0) <= kFewStations;
  };

  Searched best;
  if (candidates > exhaustive_sites && !are_few(open) &&
      affordable_stations(problem) > kFewStations) {
    best = descend(model, problem, open, std::nullopt, false, deadline);
    // Closing one swamped station only swamps the next, so a descent cannot reach a better plan
    // that has far fewer stations. The other search can.
    const double serving_none = problem.costs.of_unserved(static_cast<double>(problem.evs.size())) /
                                static_cast<double>(problem.days());
    const bool few = are_few(open_in(best));
    if (!best.timed_out && (few || best.cost > kSwampedShare * serving_none)) {
      keep_better(best,
                  search_few_stations(model, problem,
                                      few ? open_in(best) : std::vector<std::uint8_t>(open.size()),
                                      deadline));
    }
    return best;
  }

  best = search_few_stations(model, problem, open, deadline);
  const std::vector<std::uint8_t> found = open_in(best);
  const std::size_t stations = std::ranges::count(found, 1);
  const bool every_set = candidates <= exhaustive_sites;
  // With existing stations there may be many in all. A descent is then cheap, as each EV soon comes
  // to an open one in its list.
  const bool worth_descending =
      stations > kFewStations || (stations > kVeryFewStations &&
                                  problem.evs.size() * model.sites() / stations <= kMostPassedOver);
  if (!best.timed_out && (every_set || worth_descending)) {
    keep_better(best, descend(model, problem, found, best.multipliers, every_set, deadline));
  }
  return best;
}

}  // namespace evopt::integrated
