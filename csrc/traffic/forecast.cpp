#include "traffic/forecast.hpp"

#include <algorithm>

namespace evopt::traffic {
namespace {

constexpr float kBinH = 1.0F / paths::kBinsPerHour;
// A smaller delay comes from chance bunching, and leaves the link time to spare.
constexpr float kStandingQueueH = 15.0F / 3600;
// Few trips last longer, and later bins are brought up to date in their turn.
constexpr std::size_t kBinsAhead = 2 * paths::kBinsPerHour;

}  // namespace

Forecast::Forecast(const paths::Graph& graph, const Supply& supply, const Loaded& loaded,
                   const paths::Delays& delays)
    : graph_(graph),
      loaded_(loaded),
      simulated_(delays),
      expected_(delays),
      added_(loaded.passages.size(), 0),
      shift_h_(graph.links.size(), 0.0F) {
  for (const std::int32_t link : graph.given_as) headway_h_.push_back(supply.headway_h(link));
}

double Forecast::drive(paths::Ints path, double depart_h, std::int16_t vehicles,
                       std::vector<Change>& changes) const {
  const auto last_bin = static_cast<double>(loaded_.bins - 1);
  double clock_h = depart_h;
  for (const std::int32_t link : path) {
    const double bin = std::min(clock_h * paths::kBinsPerHour, last_bin);
    changes.push_back({link, static_cast<std::int16_t>(bin), vehicles});
    clock_h = expected_.exit_h(graph_, link, clock_h);
  }
  return clock_h - depart_h;
}

void Forecast::apply(const std::vector<Change>& changes) {
  for (const auto [link, bin, vehicles] : changes) added_[bin * shift_h_.size() + link] += vehicles;
}

// Each vehicle shifts a queue by one headway. Spare capacity absorbs a rise, and the end of the
// queue stops a fall.
inline float Forecast::carry(std::size_t bin, std::size_t link, float shift_h) const {
  const std::size_t cell = bin * shift_h_.size() + link;
  const float delay_h = simulated_.values()[cell];
  const float busy_h = static_cast<float>(loaded_.passages[cell].vehicles) * headway_h_[link];
  const float spare_h = delay_h > kStandingQueueH ? 0.0F : std::max(0.0F, kBinH - busy_h);
  shift_h += static_cast<float>(added_[cell]) * headway_h_[link];
  return std::max(-delay_h, shift_h - std::clamp(shift_h, 0.0F, spare_h));
}

void Forecast::advance(std::size_t bin) {
  for (; closed_bins_ < std::min(bin, loaded_.bins); ++closed_bins_) {
    for (std::size_t link = 0; link < shift_h_.size(); ++link) {
      shift_h_[link] = carry(closed_bins_, link, shift_h_[link]);
    }
  }
  std::vector<float> shift_h = shift_h_;
  for (std::size_t later = bin; later < std::min(bin + kBinsAhead, loaded_.bins); ++later) {
    for (std::size_t link = 0; link < shift_h.size(); ++link) {
      shift_h[link] = carry(later, link, shift_h[link]);
      expected_.at(later, link) =
          simulated_.values()[later * shift_h.size() + link] + shift_h[link];
    }
  }
}

}  // namespace evopt::traffic
