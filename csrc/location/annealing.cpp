#include "location/annealing.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "common/random.hpp"
#include "location/descent.hpp"

namespace evopt::location {
namespace {

constexpr int kLevels = 60;
// The first and last temperatures, as shares of what an open site is typically worth.
constexpr double kHot = 0.045, kCold = 0.008;
// Each temperature ends after kRounds rounds of proposals, or sooner once its moves have done the
// work of a visit to every client. kLeastWork is added so that small problems get enough moves.
constexpr int kRounds = 20;
constexpr std::int64_t kLeastWork = 2000;
constexpr int kHighRanks = 5;

// Draws sites by weight in constant time. Systematic sampling gives each site a number of tickets
// in proportion to its weight, and a draw picks one ticket.
class Urn {
 public:
  template <class Weight>
  void fill(int sites, Weight weight, Random& random) {
    double total = 0;
    for (int site = 0; site < sites; ++site) total += weight(site);
    tickets_.clear();
    if (!(total > 0)) return;
    double due = random.uniform();
    for (int site = 0; site < sites; ++site) {
      for (due += weight(site) / total * 2 * sites; due >= 1; --due) tickets_.push_back(site);
    }
  }

  // A site, or -1 from an empty urn.
  int draw(std::uint32_t bits) const {
    return tickets_.empty() ? -1 : tickets_[std::uint64_t{bits} * tickets_.size() >> 32];
  }

 private:
  std::vector<int> tickets_;
};

std::vector<double> add_weights(const Instance& instance, std::span<const double> crossings) {
  std::vector<double> weights(crossings.begin(), crossings.end());
  if (weights.empty()) {
    weights.resize(instance.sites());
    for (const Row& row : instance.rows()) {
      for (int rank = 0; rank < std::min(row.size, kHighRanks); ++rank) ++weights[row.site[rank]];
    }
  }
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  require(std::ssize(weights) == instance.sites() && std::isfinite(total) &&
              std::ranges::none_of(weights, [](double weight) { return weight < 0; }),
          "crossings must be one finite count a site");
  // A site that no trip crosses may still be worth a detour, so it keeps a small chance.
  for (double& weight : weights)
    weight = (total > 0 ? weight / total : 0) + 0.01 / instance.sites();
  return weights;
}

// The annealing's Markov chain, which proposes random moves and accepts them by Metropolis's rule.
class Chain {
 public:
  Chain(OpenSites& open_sites, std::span<const double> crossings, std::uint64_t seed)
      : open_sites_(open_sites),
        weights_(add_weights(open_sites.instance(), crossings)),
        random_(seed) {}

  void refill() {
    const Instance& instance = open_sites_.instance();
    const Flags& open = open_sites_.open();
    const auto to_add = [&](int site) {
      return open[site] || !instance.useful(site) ? 0 : weights_[site];
    };
    const auto to_drop = [&](int site) {
      return open[site] ? 1.0 / std::max(1, open_sites_.served(site)) : 0;
    };
    adds_.fill(instance.sites(), to_add, random_);
    drops_.fill(instance.sites(), to_drop, random_);
  }

  // Proposes one move, and says whether it was made.
  bool propose(std::int64_t turn, double temperature) {
    const std::uint64_t bits = random_.next();
    // There are far more swaps than adds and drops, so they get most of the turns.
    const bool adding = turn % 16 != 0, dropping = turn % 16 != 1;
    const int in = adding ? adds_.draw(static_cast<std::uint32_t>(bits)) : -1;
    const int out = dropping ? drops_.draw(static_cast<std::uint32_t>(bits >> 32)) : -1;
    if (adding && (in < 0 || open_sites_.open()[in])) return false;
    if (dropping ? out < 0 || !open_sites_.open()[out] : open_sites_.full()) return false;
    double rise = adding ? open_sites_.cost_to_add(in) : 0;
    if (dropping)
      rise += open_sites_.cost_to_drop(out) - (adding ? open_sites_.overlap(out)[in] : 0);
    if (!(rise < 12 * temperature)) return false;  // spares the exponential
    if (rise > 0 && random_.uniform() >= std::exp(-rise / temperature)) return false;
    if (adding) open_sites_.toggle(in);
    if (dropping) open_sites_.toggle(out);
    return true;
  }

 private:
  OpenSites& open_sites_;
  std::vector<double> weights_;
  Random random_;
  Urn adds_, drops_;
};

}  // namespace

void anneal(OpenSites& open_sites, std::span<const double> crossings, std::uint64_t seed,
            const Deadline& deadline, Record& record) {
  const Instance& instance = open_sites.instance();
  Chain chain(open_sites, crossings, seed);
  const double worth = open_sites.site_worth();
  const std::int64_t turns = std::int64_t{16} * instance.sites();
  const int rounds = std::min(kRounds, instance.sites());
  // At the limit on sites, each move shifts many clients and the bound is too weak to mend a poor
  // plan later, so the annealing is given more work.
  const int effort = open_sites.full() ? 6 : 1;
  const std::int64_t work_per_level = effort * open_sites.work_of_reset() + kLeastWork;
  for (int level = 0; level < kLevels; ++level) {
    // A short time limit hurries the cooling, so that the search is not cut off while hot.
    const double progress = std::max(level / (kLevels - 1.0), deadline.share_spent());
    if (deadline.passed()) break;
    const double temperature = worth * kHot * std::pow(kCold / kHot, progress);
    const std::int64_t last_work = open_sites.work() + work_per_level;
    for (int round = 0; round < rounds && open_sites.work() < last_work; ++round) {
      deadline.runtime().poll();
      chain.refill();
      for (std::int64_t turn = 0; turn < turns; ++turn) {
        if (!chain.propose(turn, temperature)) continue;
        record.offer(open_sites);
        if (deadline.passed()) return;
        if (open_sites.work() >= last_work) break;
      }
    }
    record.step();
  }
  descend(open_sites, deadline);
  record.offer(open_sites);
}

}  // namespace evopt::location
