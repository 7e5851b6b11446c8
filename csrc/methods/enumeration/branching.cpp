#include "methods/enumeration/branching.hpp"

#include <algorithm>
#include <limits>

namespace evopt::enumeration {
namespace {

constexpr int kStepsAtNode = 12;
constexpr double kMomentum = 0.7;

}  // namespace

Branching::Branching(const Subproblem& subproblem)
    : subproblem_(subproblem), station_bound_(subproblem.problem), offers_(subproblem.slots()) {
  for (std::size_t driver = 0; driver < subproblem.drivers(); ++driver) {
    fixed_.push_back(subproblem.choices(driver).size() == 1 ? 0 : kFree);
  }
}

// At these multipliers only a driver's cheapest station wants it, which is right if nobody waits.
Multipliers Branching::first_multipliers() const {
  Multipliers multipliers(subproblem_.drivers());
  for (std::size_t driver = 0; driver < subproblem_.drivers(); ++driver) {
    if (fixed_[driver] == kFree) multipliers[driver] = subproblem_.choices(driver)[1].cost;
  }
  return multipliers;
}

double Branching::offer(const Multipliers& multipliers) {
  for (auto& offers : offers_) offers.clear();
  fixed_load_.assign(subproblem_.slots(), {});
  taken_.clear();
  double total = 0;
  for (std::size_t driver = 0; driver < subproblem_.drivers(); ++driver) {
    const auto choices = subproblem_.choices(driver);
    if (fixed_[driver] != kFree) {
      const Choice& choice = choices[fixed_[driver]];
      fixed_load_[subproblem_.slot(choice)].add(choice);
      total += choice.cost;
      continue;
    }
    total += multipliers[driver];
    for (int pick = 0; pick < std::ssize(choices); ++pick) {
      const double net_cost = choices[pick].cost - multipliers[driver];
      if (net_cost >= 0) break;
      offers_[subproblem_.slot(choices[pick])].push_back(
          {static_cast<int>(driver), pick, net_cost, choices[pick].charge_h});
    }
  }
  work_ += 8 * subproblem_.drivers() + subproblem_.slots() + 1;
  return total;
}

double Branching::station_share(std::size_t station, int chargers) {
  const std::size_t intervals = subproblem_.intervals(), first = station * intervals;
  return station_bound_.solve(std::span(offers_).subspan(first, intervals),
                              std::span(fixed_load_).subspan(first, intervals), chargers, taken_);
}

double Branching::relax(const Chargers& chargers, const Multipliers& multipliers) {
  double bound = offer(multipliers);
  for (std::size_t station = 0; station < subproblem_.stations(); ++station) {
    bound += station_share(station, chargers[station]);
  }
  takers_.clear();
  for (const int pick : fixed_) takers_.push_back(pick != kFree);
  for (const Offer& offer : taken_) ++takers_[offer.driver];
  return bound;
}

// Subgradient steps with momentum, of Polyak's length.
double Branching::ascend(const Chargers& chargers, Multipliers& multipliers, double cutoff,
                         int steps, std::int64_t work_limit) {
  Multipliers trial = multipliers;
  std::vector<double> direction(trial.size());
  double best = -std::numeric_limits<double>::infinity(), stride = 1;
  for (int step = 0, stalled = 0; step < steps; ++step) {
    const double bound = relax(chargers, trial);
    if (bound > best) {
      best = bound;
      multipliers = trial;
      stalled = 0;
    } else if (++stalled > std::max(3, steps / 20)) {
      stride /= 2;
      stalled = 0;
    }
    if (!beats(best, cutoff) || work() >= work_limit) break;
    double violation = 0;
    for (std::size_t driver = 0; driver < trial.size(); ++driver) {
      const double missing = 1 - takers_[driver];
      direction[driver] = kMomentum * direction[driver] + missing;
      violation += missing * missing;
    }
    if (violation == 0) break;
    // Aiming a little past the cutoff lets the bound reach it.
    const double length = stride * (1 - kMomentum) * (1.001 * cutoff - bound) / violation;
    for (std::size_t driver = 0; driver < trial.size(); ++driver) {
      trial[driver] += length * direction[driver];
    }
  }
  return best;
}

bool Branching::search(const Chargers& chargers, Multipliers multipliers, double& cutoff,
                       Picks& best, std::int64_t work_limit) {
  if (work() >= work_limit) return false;
  const double bound = ascend(chargers, multipliers, cutoff, kStepsAtNode, work_limit);
  if (!beats(bound, cutoff)) return true;

  Picks picks = fixed_;
  for (const Offer& offer : taken_) picks[offer.driver] = offer.pick;
  std::replace(picks.begin(), picks.end(), kFree, 0);
  if (const double cost = subproblem_.driver_cost(picks, chargers); beats(cost, cutoff)) {
    cutoff = cost;
    best = picks;
    if (!beats(bound, cutoff)) return true;
  }

  // Branch on the longest charge among the drivers that the stations disagree about.
  std::pair<bool, double> urgency{false, -1};
  std::size_t chosen = subproblem_.drivers();
  for (std::size_t driver = 0; driver < subproblem_.drivers(); ++driver) {
    const std::pair own{takers_[driver] != 1, subproblem_.choices(driver)[0].charge_h};
    if (fixed_[driver] == kFree && own > urgency) {
      urgency = own;
      chosen = driver;
    }
  }
  if (chosen == subproblem_.drivers()) return true;

  const int choices = static_cast<int>(subproblem_.choices(chosen).size());
  bool finished = true;
  for (int turn = 0; turn < choices && finished; ++turn) {
    fixed_[chosen] = (picks[chosen] + turn) % choices;
    finished = search(chargers, multipliers, cutoff, best, work_limit);
  }
  fixed_[chosen] = kFree;
  return finished;
}

}  // namespace evopt::enumeration
