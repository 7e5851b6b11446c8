#include "charging/replay/informed.hpp"

#include <numeric>

#include "charging/replay/chargers.hpp"

namespace evopt::replay {

namespace {

constexpr double kEveningFromH = 18;
constexpr std::size_t kMoreStations = 2;  // to list at least, when a driver looks further

// What a driver can know of a station: its chargers, and the EVs bound for it.
class KnownQueue {
 public:
  void reset(std::size_t chargers) { chargers_.reset(chargers, -24); }

  double wait_h(double now_h, double arrive_h, Chargers& trial) {
    // No later driver can arrive before now, so those who have are settled for good.
    auto next = bound_.begin();
    for (; next != bound_.end() && next->arrive_h <= now_h; ++next) {
      chargers_.serve(next->arrive_h, next->charge_h);
    }
    bound_.erase(bound_.begin(), next);
    trial = chargers_;
    for (const Session& session : bound_) {
      if (session.arrive_h > arrive_h) break;
      trial.serve(session.arrive_h, session.charge_h);
    }
    return std::max(0.0, trial.next_free_h() - arrive_h);
  }

  void expect(double arrive_h, double charge_h) {
    bound_.insert(std::ranges::upper_bound(bound_, arrive_h, {}, &Session::arrive_h),
                  {arrive_h, charge_h});
  }

 private:
  struct Session {
    double arrive_h, charge_h;
  };

  Chargers chargers_;
  std::vector<Session> bound_;
};

}  // namespace

std::vector<std::int32_t> departure_order(const options::Evs& evs, std::size_t begin,
                                          std::size_t end) {
  std::vector<std::int32_t> order(end - begin);
  std::iota(order.begin(), order.end(), static_cast<std::int32_t>(begin));
  std::ranges::stable_sort(order, {}, [&](std::int32_t ev) { return evs.depart_h[ev]; });
  return order;
}

void choose_informed(options::Preferences& preferences, std::span<const std::int32_t> order,
                     std::span<const std::int32_t> chargers, std::span<std::int32_t> rank,
                     const Runtime& runtime) {
  require(chargers.size() == preferences.model().sites(), "chargers are not by site");
  options::Finder finder(preferences.model());
  std::vector<std::uint8_t> open(chargers.size());
  std::vector<KnownQueue> queues(chargers.size());
  for (std::size_t site = 0; site < chargers.size(); ++site) {
    open[site] = chargers[site] > 0;
    if (open[site]) queues[site].reset(std::min<std::size_t>(chargers[site], 2 * order.size()));
  }
  Chargers trial;
  const double value_of_time = preferences.model().value_of_time();
  std::size_t done = 0;
  const auto depart_h = preferences.evs().depart_h;
  const auto set_out = [&](std::int32_t ev, double clock_shift_h) {
    if (++done % 1024 == 0) runtime.poll();
    const double now_h = depart_h[ev] + clock_shift_h;
    double best_cost = options::kNever;
    rank[ev] = -1;
    for (std::int32_t place = 0;; ++place) {
      const options::Option* option =
          preferences.at(ev, place, open, kMoreStations + place, finder);
      if (!option || option->cost >= best_cost) break;
      if (!open[option->site]) continue;
      const double wait_h =
          queues[option->site].wait_h(now_h, option->arrive_h + clock_shift_h, trial);
      if (option->cost + value_of_time * wait_h < best_cost) {
        best_cost = option->cost + value_of_time * wait_h;
        rank[ev] = place;
      }
      if (wait_h == 0) break;
    }
    if (rank[ev] < 0) return;
    const options::Option& chosen = preferences.known(ev)[rank[ev]];
    queues[chosen.site].expect(chosen.arrive_h + clock_shift_h, chosen.charge_h);
  };
  for (const std::int32_t ev : order) {
    if (depart_h[ev] >= kEveningFromH) set_out(ev, -24);
  }
  for (const std::int32_t ev : order) set_out(ev, 0);
}

std::vector<std::int32_t> informed_sites(const options::ChargingModel& model,
                                         const options::Evs& evs,
                                         std::span<const std::int32_t> chargers,
                                         const Runtime& runtime) {
  options::Preferences preferences(model, evs);
  std::vector<std::int32_t> chosen(evs.size());
  choose_informed(preferences, departure_order(evs, 0, evs.size()), chargers, chosen, runtime);
  for (std::size_t ev = 0; ev < evs.size(); ++ev) {
    if (chosen[ev] >= 0) chosen[ev] = preferences.known(ev)[chosen[ev]].site;
  }
  return chosen;
}

}  // namespace evopt::replay
