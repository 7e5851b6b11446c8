#include "location/search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "location/annealing.hpp"
#include "location/descent.hpp"

namespace evopt::location {
namespace {

constexpr int kStepsPerRounding = 8;
// Branching does this many times the work of a rounding before the next.
constexpr double kWorkPerRounding = 8;
// The root is solved once its bound can close no more than this share of its way to the goal.
constexpr double kSettled = 0.02;

}  // namespace

Search::Search(const Problem& problem, const Runtime& runtime)
    : instance_(problem, runtime), layout_(instance_, runtime), pseudocosts_(instance_.sites()) {
  record_.bound = instance_.least_cost();
}

void Search::descend_from(std::span<const std::uint8_t> open, const Budget& budget) {
  require(std::ssize(open) == instance_.sites(), "one start flag a site is needed");
  layout_.reset(Flags(open.begin(), open.end()), budget.runtime());
  thin_out(layout_, budget);
  descend(layout_, budget);
  record_.offer(layout_);
}

void Search::return_to_best(const Runtime& runtime) {
  require(std::isfinite(record_.objective), "the search has no plan yet");
  layout_.reset(record_.open, runtime);
}

Dual& Search::dual(const Runtime& runtime) {
  if (!dual_) {
    return_to_best(runtime);
    dual_.emplace(layout_, runtime);
  }
  return *dual_;
}

void Search::anneal(std::span<const double> crossings, std::uint64_t seed, const Budget& budget) {
  return_to_best(budget.runtime());
  location::anneal(layout_, crossings, seed, budget, record_);
}

void Search::round(const Node& node, const Budget& budget) {
  if (budget.spent()) return;
  Flags open(instance_.sites());
  // At random, so that like nodes give unlike starts, and generously, since descent drops first.
  for (int site = 0; site < instance_.sites(); ++site) {
    open[site] = node.fraction[site] > 0.5 * random_.uniform();
  }
  descend_from(open, budget);
}

void Search::tighten(double gap, std::int64_t steps, bool rounding, const Budget& budget) {
  const auto done = [&] { return record_.bound >= record_.goal(gap) || budget.spent(); };
  if (steps < 1 || done()) return;
  const Runtime& runtime = budget.runtime();
  Node& root = dual(runtime).root;
  for (std::int64_t step = 1;; ++step) {
    record_.raise_bound(root.bound);
    record_.step();
    if (step == steps || done()) break;
    dual_->survey(root, runtime);
    if (root.estimate - root.bound < kSettled * (record_.goal(gap) - root.bound)) break;
    dual_->step(root, record_.goal(gap), runtime);
    // At doubling intervals, since the fractions change less and less.
    if (rounding && step >= kStepsPerRounding && (step & (step - 1)) == 0) round(root, budget);
  }
  if (rounding) round(root, budget);
}

double Search::branch(double aim, double gap, double most_work, const Budget& budget) {
  const double earlier_work = dual(budget.runtime()).work();
  double next_rounding = 0;
  const auto round_now_and_then = [&](const Node& node) {
    const auto nearly_whole = [](double part) { return std::min(part, 1 - part) < 0.1; };
    if (dual_->work() < next_rounding && !std::ranges::all_of(node.fraction, nearly_whole)) return;
    const double best = record_.objective;
    const std::int64_t work = layout_.work();
    round(node, budget);
    next_rounding = dual_->work() + kWorkPerRounding * static_cast<double>(layout_.work() - work);
    if (record_.objective < best) record_.step();
  };
  Tree tree(instance_, *dual_, pseudocosts_, record_, round_now_and_then, budget);
  record_.raise_bound(tree.prove(aim, gap, earlier_work + most_work));
  return dual_->work() - earlier_work;
}

Milp Search::milp(std::span<const std::uint8_t> plan, const Runtime& runtime) {
  require(std::ssize(plan) == instance_.sites(), "one flag a site is needed");
  Prefixes& prefixes = dual(runtime).prefixes;
  prefixes.cover(std::vector<double>(plan.begin(), plan.end()), runtime);
  return write_milp(instance_, *dual_, record_, runtime);
}

Outcome Search::outcome(const Runtime& runtime) {
  require(std::isfinite(record_.objective), "the search has no plan, or its costs are too large");
  Outcome outcome{
      instance_.complete(record_.open), {}, {}, std::exchange(record_.trace, {}), record_.bound};
  outcome.first.resize(instance_.clients());
  outcome.second.resize(instance_.clients());
  instance_.for_clients(runtime, [&](int client) {
    outcome.first[client] = instance_.first_open(client, outcome.open);
    outcome.second[client] = instance_.first_open(client, outcome.open, outcome.first[client] + 1);
  });
  return outcome;
}

}  // namespace evopt::location
