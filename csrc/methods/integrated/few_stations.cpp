#include "methods/integrated/few_stations.hpp"

#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "common/random.hpp"
#include "methods/integrated/candidates.hpp"
#include "methods/integrated/surrogate.hpp"

namespace evopt::integrated {

namespace {

// Effort is counted in units of about a nanosecond, and not timed, so that results repeat.
constexpr double kMostSurrogateWork = 1e9, kMostEvaluationWork = 2e9, kLeastEvaluationWork = 2e7;
// Each stage gives up after this many tries in a row that find nothing better.
constexpr std::size_t kIdleDescents = 40, kIdleEvaluations = 60;
// A neighbourhood holds about this many swaps at most. Those between nearby sites are kept.
constexpr std::size_t kSwaps = 500;
// Sets are evaluated this many at a time. It is fixed so that threads do not change the result.
constexpr std::size_t kBatch = 4;
// This many of the surrogate's best local optima are evaluated before any other set.
constexpr std::size_t kFirstOptima = 8;
// The surrogate is trusted to within this share, so sets further from the best are passed over.
constexpr double kSurrogateError = 0.1;
// A set is evaluated if it is expected within this many standard errors of the best cost.
constexpr double kDeviations = 3;

SiteSet changed(SiteSet sites, std::int32_t out, std::int32_t in) {
  std::erase(sites, out);
  if (in >= 0) sites.insert(std::ranges::upper_bound(sites, in), in);
  return sites;
}

// Runs the two stages of the search, and remembers every set's estimate so that none is made twice.
class FewStations {
 public:
  FewStations(const options::ChargingModel& model, const IntegratedProblem& problem,
              const Deadline& deadline)
      : model_(model),
        problem_(problem),
        deadline_(deadline),
        sets_(model, problem),
        candidates_(problem),
        surrogate_(model, problem, deadline.runtime()) {}

  // The first stage collects local optima of the surrogate. It descends from `start`, then from no
  // sites, and then by turns from a perturbation of the best set and from a random set.
  void explore(const SiteSet& start) {
    optima_.emplace(estimated({}).cost, SiteSet{});
    for (std::size_t round = 0, idle = 0; idle < kIdleDescents; ++round, ++idle) {
      const auto [best_cost, best] = *optima_.begin();
      SiteSet sites = round == 0 ? start : SiteSet{};
      if (round > 1) {
        sites =
            round % 2 == 0 ? perturbed(best) : with_more({}, 1 + random_.below(best.size() + 2));
      }
      while (estimated(sites).cost == options::kNever) sites = with_fewer(sites, 1);
      sites = descended(sites);
      optima_.emplace(estimated(sites).cost, sites);
      if (optima_.begin()->first < best_cost) idle = 0;
      if (must_stop_exploring()) break;
    }
  }

  // The second stage evaluates sets exactly, beginning with those optima.
  Searched search_best_first() {
    for (const auto& [cost, sites] : optima_) {
      const bool first = frontier_.size() < kFirstOptima;
      if (cost <= optima_.begin()->first * (1 + kSurrogateError)) {
        frontier_.insert({first ? 0 : cost, cost, sites, false});
      }
    }
    for (auto batch = next_batch(); !batch.empty(); batch = next_batch()) {
      std::vector<Allocation> evaluated(batch.size());
      deadline_.runtime().for_each(batch.size(), [&](std::size_t at, int) {
        const SiteSet& sites = batch[at].sites;
        evaluated[at] = sets_.evaluate(sites, estimates_.at(sites), deadline_.runtime());
      });
      for (std::size_t at = 0; at < batch.size(); ++at) learn(batch[at], evaluated[at]);
      if ((best_.timed_out = deadline_.passed())) break;
    }
    return std::move(best_);
  }

 private:
  // A set of sites that is waiting to be evaluated. The lowest `priority` goes first.
  struct FrontierNode {
    double priority, expected;
    SiteSet sites;
    bool corrected;  // whether `expected` allows for the surrogate's error at a neighbour

    friend auto operator<=>(const FrontierNode&, const FrontierNode&) = default;
  };

  bool must_stop_exploring() const {
    return surrogate_work_ > kMostSurrogateWork || deadline_.passed();
  }

  // The surrogate's estimate for a set. Its cost is kNever if the set breaks a hard limit.
  const Allocation& estimated(const SiteSet& sites) {
    const auto [entry, fresh] = estimates_.try_emplace(sites);
    surrogate_work_ += 500;
    if (!fresh) return entry->second;
    const std::vector<OpenPool> open = sets_.pools(sites);
    if (!sets_.within_limits(sites, open)) return entry->second;
    const auto& chargers = (entry->second = surrogate_.estimate(open)).chargers;
    entry->second.cost += sets_.cover_penalty(open);
    surrogate_work_ += static_cast<double>(open.size() * (2000 + surrogate_.sampled() / 4)) +
                       100 * std::accumulate(chargers.begin(), chargers.end(), 0.0);
    return entry->second;
  }

  std::vector<std::int32_t> closed(const SiteSet& sites) const {
    return candidates_.undominated(
        [&](std::int32_t site) { return std::ranges::binary_search(sites, site); });
  }

  SiteSet with_fewer(SiteSet sites, std::size_t count) {
    for (; count > 0 && !sites.empty(); --count) {
      sites.erase(sites.begin() + random_.below(sites.size()));
    }
    return sites;
  }

  SiteSet with_more(SiteSet sites, std::size_t count) {
    for (; count > 0; --count) {
      const auto others = closed(sites);
      if (!others.empty()) sites = changed(sites, -1, others[random_.below(others.size())]);
    }
    return sites;
  }

  SiteSet perturbed(const SiteSet& sites) {
    const SiteSet fewer = with_fewer(sites, 1 + random_.below(3));
    return with_more(fewer, 1 + random_.below(3));
  }

  // Pairs of the site closed and the site opened; either may be -1.
  std::vector<std::pair<std::int32_t, std::int32_t>> moves(const SiteSet& sites) const {
    std::vector<std::pair<std::int32_t, std::int32_t>> found;
    for (const std::int32_t out : sites) found.emplace_back(out, -1);
    const auto others = closed(sites);
    for (SiteSet nearest = sites; const std::int32_t in : others) {
      found.emplace_back(-1, in);
      const std::size_t swaps = std::min(sites.size(), kSwaps / others.size() + 1);
      std::ranges::partial_sort(nearest, nearest.begin() + swaps, {}, [&](std::int32_t out) {
        return std::tuple(!problem_.share_a_parcel(out, in),
                          model_.drive_h(problem_.pool_of[in], problem_.pool_of[out]), out);
      });
      for (const std::int32_t out : std::span(nearest).first(swaps)) found.emplace_back(out, in);
    }
    return found;
  }

  // Takes each move that pays, in random order.
  SiteSet descended(SiteSet sites) {
    double cost = estimated(sites).cost;
    for (double before = options::kNever; cost < before && !must_stop_exploring();) {
      before = cost;
      auto left = moves(sites);
      for (; !left.empty() && !must_stop_exploring(); left.pop_back()) {
        std::swap(left.back(), left[random_.below(left.size())]);
        const auto [out, in] = left.back();
        if (out >= 0 && !std::ranges::binary_search(sites, out)) continue;
        if (std::ranges::binary_search(sites, in)) continue;
        SiteSet next = changed(sites, out, in);
        if (const double next_cost = estimated(next).cost; next_cost < cost) {
          sites = std::move(next);
          cost = next_cost;
        }
      }
    }
    return sites;
  }

  std::vector<FrontierNode> next_batch() {
    std::vector<FrontierNode> batch;
    const bool cheap = evaluation_work_ < kLeastEvaluationWork;
    if (evaluation_work_ > kMostEvaluationWork || (idle_ > kIdleEvaluations && !cheap))
      return batch;
    const double margin = kDeviations * std::sqrt(squared_errors_ / errors_);
    while (batch.size() < kBatch && !frontier_.empty()) {
      if (!cheap && frontier_.begin()->priority > best_.cost * (1 + margin)) break;
      FrontierNode node = std::move(frontier_.extract(frontier_.begin()).value());
      if (evaluated_.insert(node.sites).second) batch.push_back(std::move(node));
    }
    return batch;
  }

  // Takes in an exact evaluation: counts its work, notes how far the expected cost was out, and
  // adds the set's neighbours to the frontier unless it is far from the best.
  void learn(const FrontierNode& node, const Allocation& evaluated) {
    // A queue is slower to simulate the more chargers it has.
    const double largest = evaluated.chargers.empty() ? 0 : std::ranges::max(evaluated.chargers);
    const auto stations = static_cast<double>(evaluated.chargers.size());
    evaluation_work_ += 1e4 + static_cast<double>(problem_.evs.size()) *
                                  (60 + 6 * stations + 4 * std::min(largest, 64.0));
    if (node.corrected && node.expected > 0) {
      squared_errors_ += std::pow(evaluated.cost / node.expected - 1, 2);
      ++errors_;
    }
    ++idle_;
    if (best_.is_beaten_by(evaluated.cost)) {
      best_.record(sets_.by_site(node.sites, evaluated), evaluated.cost, evaluated.multipliers);
      idle_ = 0;
    }
    if (evaluated.cost > best_.cost * (1 + kSurrogateError) &&
        evaluation_work_ > kLeastEvaluationWork)
      return;
    const double correction = evaluated.cost / std::max(estimated(node.sites).cost, 1e-100);
    const double earlier_work = surrogate_work_;
    for (const auto& [out, in] : moves(node.sites)) {
      if (deadline_.passed()) break;
      SiteSet next = changed(node.sites, out, in);
      const double expected = correction * estimated(next).cost;
      if (expected < options::kNever) frontier_.insert({expected, expected, std::move(next), true});
    }
    evaluation_work_ += surrogate_work_ - earlier_work;
  }

  const options::ChargingModel& model_;
  const IntegratedProblem& problem_;
  const Deadline& deadline_;
  SiteSets sets_;
  Candidates candidates_;
  Surrogate surrogate_;
  Random random_{0};
  std::map<SiteSet, Allocation> estimates_;
  std::set<std::pair<double, SiteSet>> optima_;  // of the surrogate
  std::set<FrontierNode> frontier_;
  std::set<SiteSet> evaluated_;
  double surrogate_work_ = 0, evaluation_work_ = 0;
  double squared_errors_ = 1e-4, errors_ = 1;  // as if one error of 1% had been seen
  std::size_t idle_ = 0;
  Searched best_;
};

}  // namespace

Searched search_few_stations(const options::ChargingModel& model, const IntegratedProblem& problem,
                             std::span<const std::uint8_t> open, const Deadline& deadline) {
  FewStations search(model, problem, deadline);
  search.explore(problem.new_sites(open));
  return search.search_best_first();
}

}  // namespace evopt::integrated
