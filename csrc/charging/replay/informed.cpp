#include "charging/replay/informed.hpp"

#include <numeric>

#include "charging/replay/setting_out.hpp"

namespace evopt::replay {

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
  for (std::size_t site = 0; site < chargers.size(); ++site) open[site] = chargers[site] > 0;
  set_out_in_order(
      preferences.evs(), order, chargers, preferences.model().value_of_time(), runtime,
      [&](std::int32_t ev, std::int32_t place) {
        return preferences.at(ev, place, open, kMoreStations + place, finder);
      },
      [&](std::int32_t ev, std::int32_t place, std::int32_t) { rank[ev] = place; });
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
