#include "location/search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "location/annealing.hpp"
#include "location/descent.hpp"

namespace evopt::location {
namespace {

constexpr int kSweepsPerBound = 5;
constexpr int kSweepsPerRounding = 20;

}  // namespace

Search::Search(const Problem& problem, const Runtime& runtime)
    : instance_(problem, runtime), layout_(instance_, runtime) {
  record_.bound = instance_.sunk_cost();
  for (const Row& row : instance_.rows()) record_.bound += row.cost_at(0);
}

void Search::descend_from(std::span<const std::uint8_t> open, const Budget& budget) {
  require(std::ssize(open) == instance_.sites(), "one start flag a site is needed");
  layout_.reset(Flags(open.begin(), open.end()), budget.runtime());
  thin_out(layout_, budget);
  descend(layout_, budget);
  record_.offer(layout_);
  require(!record_.open.empty() || open.empty(), "the costs are too large to add up");
}

void Search::return_to_best(const Budget& budget) {
  require(std::isfinite(record_.objective), "the search has no plan yet");
  layout_.reset(record_.open, budget.runtime());
  record_.objective = layout_.objective();
}

void Search::anneal(std::span<const double> crossings, std::uint64_t seed, const Budget& budget) {
  return_to_best(budget);
  location::anneal(layout_, crossings, seed, budget, record_);
}

void Search::round(const std::vector<double>& shares, const Budget& budget) {
  Flags open(shares.size());
  std::ranges::transform(shares, open.begin(), [](double share) { return share > 0.3; });
  descend_from(open, budget);
}

void Search::tighten(double gap, std::int64_t steps, bool rounding, const Budget& budget) {
  return_to_best(budget);
  if (std::ssize(prices) != instance_.clients() || std::ssize(fractions) != instance_.sites()) {
    fractions.assign(record_.open.begin(), record_.open.end());
    prices.clear();
    for (int client = 0; client < instance_.clients(); ++client) {
      prices.push_back(
          instance_.rows()[client].cost_at(instance_.first_open(client, record_.open)));
    }
  }
  Dual dual(instance_, prices, fractions, layout_.site_worth());
  for (std::int64_t step = 1; step <= steps; ++step) {
    if (record_.bound >= record_.goal(gap) || budget.spent()) break;
    dual.sweep();
    if (step % kSweepsPerBound != 0 && step != steps) continue;
    record_.raise_bound(dual.bound());
    if (rounding && step % kSweepsPerRounding == 0) round(dual.fractions(), budget);
    record_.step();
    const double relaxed = dual.relaxed_objective();
    if (relaxed - record_.bound < 0.1 * (record_.goal(gap) - relaxed)) break;
  }
  if (rounding) round(dual.fractions(), budget);
  prices = dual.prices();
  fractions = dual.fractions();
}

Outcome Search::outcome() {
  require(std::isfinite(record_.objective), "the search has no plan yet");
  Outcome outcome{
      instance_.complete(record_.open), {}, {}, std::exchange(record_.trace, {}), record_.bound};
  for (int client = 0; client < instance_.clients(); ++client) {
    outcome.first.push_back(instance_.first_open(client, outcome.open));
    outcome.second.push_back(instance_.first_open(client, outcome.open, outcome.first.back() + 1));
  }
  return outcome;
}

}  // namespace evopt::location
