#include "methods/enumeration/enumerate.hpp"

#include <bit>

namespace evopt::enumeration {
namespace {

// This many families are visited in parallel. It is fixed so that threads do not change the result.
constexpr std::size_t kBatch = 4;

// The sites that may be open or closed.
std::vector<int> optional_sites(const EnumerationProblem& problem) {
  std::vector<int> sites;
  double combinations = 1;
  for (std::size_t site = 0; site < problem.sites(); ++site) {
    if (problem.fewest[site] > problem.most[site]) continue;
    combinations *=
        problem.most[site] - problem.fewest[site] + (problem.always_open[site] ? 1.0 : 2.0);
    if (!problem.always_open[site]) sites.push_back(static_cast<int>(site));
  }
  require(combinations < 0x1p31, "there are too many combinations to number");
  return sites;
}

// A bound on every plan: each EV pays the lesser of its cheapest option and going unserved.
double bound_for_any_sites(const EnumerationProblem& problem) {
  double bound = 0;
  for (std::size_t ev = 0; ev < problem.evs(); ++ev) {
    const bool has_option = problem.start[ev] < problem.start[ev + 1];
    bound += has_option ? std::min(problem.costs.unserved, problem.cost[problem.start[ev]])
                        : problem.costs.unserved;
  }
  return bound;
}

}  // namespace

Result enumerate(const EnumerationProblem& problem, std::int64_t work_limit, double time_limit_s,
                 const Runtime& runtime) {
  problem.validate();
  const auto out_of_time = [&, started = Runtime::Clock::now()] {
    return std::chrono::duration<double>(Runtime::Clock::now() - started).count() >= time_limit_s;
  };
  const std::vector<int> optional = optional_sites(problem);
  std::vector<int> existing;
  for (std::size_t site = 0; site < problem.sites(); ++site) {
    if (problem.always_open[site]) existing.push_back(static_cast<int>(site));
  }

  Result result;
  Plan& best = result.plan;
  std::vector<Family> families;
  // Counting down starts with many sites open, so that an early stop leaves few EVs unserved.
  for (std::uint32_t mask = 1U << optional.size(); mask-- > 0;) {
    runtime.poll();
    if (std::popcount(mask) > problem.max_new) continue;
    if (best.objective < std::numeric_limits<double>::infinity() && out_of_time()) {
      result.lower_bound = std::min(best.objective, bound_for_any_sites(problem));
      return result;
    }
    std::vector<int> open_sites = existing;
    for (std::size_t bit = 0; bit < optional.size(); ++bit) {
      if (mask >> bit & 1) open_sites.push_back(optional[bit]);
    }
    Family family(problem, std::move(open_sites), best);
    if (beats(family.bound(), best.objective)) families.push_back(std::move(family));
  }
  require(best.objective < std::numeric_limits<double>::infinity(), "no plan is within the limits");

  for (std::int64_t work = 0;;) {
    std::erase_if(families,
                  [&](const Family& family) { return !beats(family.bound(), best.objective); });
    if (families.empty() || work >= work_limit || out_of_time()) break;
    std::stable_sort(families.begin(), families.end(),
                     [](const Family& a, const Family& b) { return a.priority() < b.priority(); });
    work += 50 * families.size();

    const std::size_t batch = std::min(kBatch, families.size());
    std::vector<Plan> found(batch, best);
    std::vector<std::int64_t> spent(batch);
    for (std::size_t at = 0; at < batch; ++at) result.priced -= families[at].evaluated();
    runtime.for_each(batch,
                     [&](std::size_t at, int) { spent[at] = families[at].visit(found[at]); });
    for (std::size_t at = 0; at < batch; ++at) {
      result.priced += families[at].evaluated();
      work += spent[at];
      if (found[at].objective < best.objective) best = found[at];
    }
  }

  result.exact = families.empty();
  result.lower_bound = best.objective;
  for (const Family& family : families) {
    result.lower_bound = std::min(result.lower_bound, family.bound());
  }
  return result;
}

}  // namespace evopt::enumeration
