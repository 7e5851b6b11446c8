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
// Work on the root stops once its bound could rise by no more than this share of its distance from
// the goal.
constexpr double kRootSettled = 0.02;

}  // namespace

Solver::Solver(const LocationProblem& problem, const Runtime& runtime)
    : instance_(problem, runtime),
      open_sites_(instance_, runtime),
      pseudocosts_(instance_.sites()) {
  record_.bound = instance_.least_cost();
}

void Solver::descend_from(std::span<const std::uint8_t> open, const Deadline& deadline) {
  require(std::ssize(open) == instance_.sites(), "one start flag a site is needed");
  open_sites_.reset(Flags(open.begin(), open.end()), deadline.runtime());
  thin_out(open_sites_, deadline);
  descend(open_sites_, deadline);
  record_.offer(open_sites_);
}

void Solver::return_to_best(const Runtime& runtime) {
  require(std::isfinite(record_.objective), "the search has no plan yet");
  open_sites_.reset(record_.open, runtime);
}

Dual& Solver::dual(const Runtime& runtime) {
  if (!dual_) {
    return_to_best(runtime);
    dual_.emplace(open_sites_, runtime);
  }
  return *dual_;
}

void Solver::anneal(std::span<const double> crossings, std::uint64_t seed,
                    const Deadline& deadline) {
  return_to_best(deadline.runtime());
  location::anneal(open_sites_, crossings, seed, deadline, record_);
}

void Solver::round(const Node& node, const Deadline& deadline) {
  if (deadline.passed()) return;
  Flags open(instance_.sites());
  // Rounding is random so that similar nodes give different starts. It leans towards opening sites,
  // since the descent begins by closing those that do not pay.
  for (int site = 0; site < instance_.sites(); ++site) {
    open[site] = node.fraction[site] > 0.5 * random_.uniform();
  }
  descend_from(open, deadline);
}

void Solver::tighten(double gap, std::int64_t steps, bool rounding, const Deadline& deadline) {
  const auto done = [&] { return record_.bound >= record_.goal(gap) || deadline.passed(); };
  if (steps < 1 || done()) return;
  const Runtime& runtime = deadline.runtime();
  Node& root = dual(runtime).root;
  for (std::int64_t step = 1;; ++step) {
    record_.raise_bound(root.bound);
    record_.step();
    if (step == steps || done()) break;
    dual_->refresh(root, runtime);
    if (root.estimate - root.bound < kRootSettled * (record_.goal(gap) - root.bound)) break;
    dual_->step(root, record_.goal(gap), runtime);
    // At doubling intervals, since the fractions change less and less.
    if (rounding && step >= kStepsPerRounding && (step & (step - 1)) == 0) round(root, deadline);
  }
  if (rounding) round(root, deadline);
}

double Solver::branch(double aim, double gap, double most_work, const Deadline& deadline) {
  const double earlier_work = dual(deadline.runtime()).work();
  double next_rounding = 0;
  const auto round_now_and_then = [&](const Node& node) {
    const auto nearly_whole = [](double part) { return std::min(part, 1 - part) < 0.1; };
    if (dual_->work() < next_rounding && !std::ranges::all_of(node.fraction, nearly_whole)) return;
    const double best = record_.objective;
    const std::int64_t work = open_sites_.work();
    round(node, deadline);
    next_rounding =
        dual_->work() + kWorkPerRounding * static_cast<double>(open_sites_.work() - work);
    if (record_.objective < best) record_.step();
  };
  Tree tree(instance_, *dual_, pseudocosts_, record_, round_now_and_then, deadline);
  record_.raise_bound(tree.prove(aim, gap, earlier_work + most_work));
  return dual_->work() - earlier_work;
}

Milp Solver::milp(std::span<const std::uint8_t> plan, const Runtime& runtime) {
  require(std::ssize(plan) == instance_.sites(), "one flag a site is needed");
  Prefixes& prefixes = dual(runtime).prefixes;
  prefixes.cover(std::vector<double>(plan.begin(), plan.end()), runtime);
  return write_milp(instance_, *dual_, record_, runtime);
}

Outcome Solver::outcome(const Runtime& runtime) {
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
