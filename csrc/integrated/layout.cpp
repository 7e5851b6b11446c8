#include "integrated/layout.hpp"

#include <numeric>

namespace evopt::integrated {

namespace {

constexpr std::size_t kFirstListLength = 16;
constexpr std::size_t kWorthThreads = 5000;  // stays to simulate

}  // namespace

Layout::Layout(const options::ChargingModel& model, const Problem& problem,
               std::span<const std::uint8_t> open, const Runtime& runtime)
    : problem_(problem),
      runtime_(runtime),
      preferences_(model, problem.evs, kFirstListLength),
      listings_(problem.sites()),
      listed_(problem.evs.size()),
      day_(problem.evs.size()),
      choices_(problem.evs.size()),
      stations_(problem.sites()),
      per_day_(1 / static_cast<double>(problem.days())) {
  for (std::size_t day = 0; day < problem.days(); ++day) {
    std::fill(day_.begin() + problem.day_start[day], day_.begin() + problem.day_start[day + 1],
              static_cast<std::int32_t>(day));
  }
  for (std::size_t site = 0; site < problem.sites(); ++site) {
    if (open[site] || problem.exists(site)) stations_[site].emplace();
  }
  std::vector<std::int32_t> everyone(problem.evs.size());
  std::iota(everyone.begin(), everyone.end(), 0);
  choose(everyone);

  std::vector<std::vector<Stay>> stays(problem.sites());
  for (const std::int32_t ev : everyone) {
    const Choice& choice = choices_[ev];
    travel_cost_ += per_day_ * choice.first_cost;
    if (choice.site >= 0) stays[choice.site].push_back(stay(ev, choice.first_rank));
  }
  runtime.for_each(problem.sites(), [&](std::size_t site, int) {
    if (!is_open(site)) return;
    std::sort(stays[site].begin(), stays[site].end());
    stations_[site] = Station(problem, model.value_of_time(), site, std::move(stays[site]), 0);
    stations_[site]->size(problem.daily_share);
  });
}

void Layout::choose(std::span<const std::int32_t> evs) {
  constexpr std::size_t kBlock = 1024;
  runtime_.for_blocks(evs.size(), kBlock, [&](std::size_t begin, std::size_t end, int) {
    options::Preferences::Scratch scratch(problem_.sites());
    for (const std::int32_t ev : evs.subspan(begin, end - begin)) {
      const double unserved = problem_.unserved_cost;
      Choice choice{kNone, kNone, -1, -1, unserved, unserved, 0, 0};
      for (std::int32_t rank = 0; const auto* option = preferences_.at(ev, rank, scratch); ++rank) {
        if (!is_open(option->site)) continue;
        const auto charge_h = static_cast<float>(option->charge_h);
        if (choice.site >= 0) {
          choice.second_rank = rank;
          choice.second_site = option->site;
          choice.second_cost = option->cost;
          choice.second_charge_h = charge_h;
          break;
        }
        choice = {rank, kNone, option->site, -1, option->cost, unserved, charge_h, 0};
      }
      choices_[ev] = choice;
    }
  });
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

Stay Layout::stay(std::int32_t ev, std::int32_t rank) const {
  const options::Option& option = preferences_.known(ev)[rank];
  return {day_[ev], ev, options::time_of_day(option.arrive_h), option.charge_h};
}

std::size_t Layout::new_stations() const {
  std::size_t count = 0;
  for (std::size_t site = 0; site < stations_.size(); ++site) {
    count += is_open(site) && !problem_.exists(site);
  }
  return count;
}

std::vector<Station*> Layout::stations(Trial* after) {
  std::vector<Station*> by_site(stations_.size());
  for (std::size_t site = 0; site < stations_.size(); ++site) {
    if (is_open(site)) by_site[site] = &station(site);
  }
  if (after) {
    if (after->move.out >= 0) by_site[after->move.out] = nullptr;
    for (Station& changed : after->stations) by_site[changed.site()] = &changed;
  }
  std::erase(by_site, nullptr);
  return by_site;
}

double Layout::closing_loss(std::size_t site) const {
  double loss = 0;
  for (const Stay& visit : stations_[site]->stays()) {
    loss += choices_[visit.ev].second_cost - choices_[visit.ev].first_cost;
  }
  return per_day_ * loss;
}

std::vector<double> Layout::swap_gains(std::size_t site) const {
  std::vector<double> gains(stations_.size());
  for (const Listing& listing : listings_[site]) {
    const Choice& choice = choices_[listing.ev];
    if (listing.rank > choice.second_rank || choice.site < 0) continue;
    gains[choice.site] +=
        per_day_ * (choice.second_cost - std::max(choice.first_cost, listing.cost));
  }
  return gains;
}

Shift Layout::shift(Move move) const {
  Shift result{0, std::vector<double>(stations_.size())};
  const auto add = [&](std::int32_t site, double cost, double charge_h) {
    result.travel_change += per_day_ * cost;
    if (site >= 0) result.work_h[site] += charge_h;
  };
  if (move.out >= 0) {
    for (const Stay& visit : stations_[move.out]->stays()) {
      const Choice& choice = choices_[visit.ev];
      add(choice.site, -choice.first_cost, -choice.first_charge_h);
      add(choice.second_site, choice.second_cost, choice.second_charge_h);
    }
  }
  if (move.in < 0) return result;
  for (const Listing& listing : listings_[move.in]) {
    const Choice& choice = choices_[listing.ev];
    if (!wins(listing, move)) continue;
    add(move.in, listing.cost, listing.charge_h);
    if (move.out >= 0 && choice.site == move.out) {
      add(choice.second_site, -choice.second_cost, -choice.second_charge_h);
    } else {
      add(choice.site, -choice.first_cost, -choice.first_charge_h);
    }
  }
  return result;
}

Trial Layout::trial(Move move, double price) const {
  struct Change {
    std::vector<Stay> joining, leaving;
  };
  std::vector<Change> changes(stations_.size());
  Trial result{move, {}, 0};
  if (move.in >= 0) {
    for (const Listing& listing : listings_[move.in]) {
      const Choice& choice = choices_[listing.ev];
      if (!wins(listing, move)) continue;
      result.travel_change += per_day_ * (listing.cost - choice.first_cost);
      changes[move.in].joining.push_back(stay(listing.ev, listing.rank));
      if (choice.site >= 0)
        changes[choice.site].leaving.push_back(stay(listing.ev, choice.first_rank));
    }
  }
  const auto staying = [&](std::size_t site) {
    auto& leaving = changes[site].leaving;
    std::sort(leaving.begin(), leaving.end());
    std::vector<Stay> left;
    if (!is_open(site)) return left;
    const auto& stays = stations_[site]->stays();
    left.reserve(stays.size() + changes[site].joining.size());
    auto next = leaving.begin();
    for (const Stay& visit : stays) {
      if (next != leaving.end() && next->ev == visit.ev) {
        ++next;
      } else {
        left.push_back(visit);
      }
    }
    return left;
  };
  if (move.out >= 0) {
    for (const Stay& visit : staying(move.out)) {
      const Choice& choice = choices_[visit.ev];
      result.travel_change += per_day_ * (choice.second_cost - choice.first_cost);
      if (choice.second_site < 0) continue;
      changes[choice.second_site].joining.push_back(stay(visit.ev, choice.second_rank));
    }
  }

  std::vector<std::int32_t> touched;
  std::size_t stays_touched = 0;
  for (std::int32_t site = 0; static_cast<std::size_t>(site) < changes.size(); ++site) {
    const auto& [joining, leaving] = changes[site];
    if (site == move.out || (site != move.in && joining.empty() && leaving.empty())) continue;
    touched.push_back(site);
    stays_touched += joining.size() + (is_open(site) ? stations_[site]->stays().size() : 0);
  }
  result.stations.resize(touched.size());
  const std::size_t block = stays_touched < kWorthThreads ? touched.size() + 1 : 1;
  runtime_.for_blocks(touched.size(), block, [&](std::size_t begin, std::size_t end, int) {
    for (std::size_t at = begin; at < end; ++at) {
      const std::int32_t site = touched[at];
      auto& joining = changes[site].joining;
      std::vector<Stay> stays = staying(site);
      std::sort(joining.begin(), joining.end());
      const auto middle = stays.insert(stays.end(), joining.begin(), joining.end());
      std::inplace_merge(stays.begin(), middle, stays.end());
      result.stations[at] =
          Station(problem_, preferences_.model().value_of_time(), site, std::move(stays),
                  is_open(site) ? stations_[site]->last_size() : 0);
      result.stations[at].size(price);
    }
  });
  return result;
}

void Layout::apply(Trial trial) {
  if (trial.move.out >= 0) stations_[trial.move.out].reset();
  for (Station& changed : trial.stations) {
    const std::size_t site = changed.site();
    stations_[site] = std::move(changed);
  }
  travel_cost_ += trial.travel_change;

  std::vector<std::int32_t> affected;
  for (const std::int32_t site : {trial.move.out, trial.move.in}) {
    if (site < 0) continue;
    for (const Listing& listing : listings_[site]) {
      if (listing.rank <= choices_[listing.ev].second_rank) affected.push_back(listing.ev);
    }
  }
  // No two threads may lengthen one EV's list.
  std::ranges::sort(affected);
  affected.erase(std::unique(affected.begin(), affected.end()), affected.end());
  choose(affected);
}

}  // namespace evopt::integrated
