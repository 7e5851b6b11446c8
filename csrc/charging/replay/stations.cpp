#include "charging/replay/stations.hpp"

#include <cmath>
#include <numeric>

#include "charging/replay/wrapped_day.hpp"
#include "common/bucket_sort.hpp"
#include "common/random.hpp"

namespace evopt::replay {

namespace {

// Resampling stops at a site once about this many of its sessions have been simulated.
constexpr std::size_t kEnoughResampled = 30'000;

bool is_time(double hours) { return hours >= 0 && hours < 1e12; }

// Adds a day's total wait under each of these counts. More chargers never lengthen a wait.
void add_waits_h(WrappedDay& day, std::span<const Arrival> queue,
                 std::span<const std::int32_t> counts, double weight, double* totals) {
  double wait_h = 0;
  for (std::size_t at = 0; at < counts.size() && !queue.empty(); ++at) {
    require(counts[at] > 0, "an EV is sent to a site with no charger");
    const bool same =
        at > 0 && (counts[at] == counts[at - 1] || (counts[at] > counts[at - 1] && wait_h == 0));
    if (!same) wait_h = day.total_wait_h(queue, counts[at]);
    totals[at] += weight * wait_h;
  }
}

}  // namespace

void Arrivals::check(std::size_t sites) const {
  require(arrive_h.size() == site.size() && charge_h.size() == site.size(),
          "the arrivals' arrays differ in size");
  require_indices(site, sites, "no such site", -1);
  for (std::size_t ev = 0; ev < site.size(); ++ev) {
    require(site[ev] < 0 || (arrive_h[ev] >= 0 && arrive_h[ev] < 24 && is_time(charge_h[ev])),
            "a time is out of range");
  }
}

std::vector<std::vector<Arrival>> Arrivals::by_site(std::size_t sites,
                                                    const Runtime& runtime) const {
  check(sites);
  std::vector<std::size_t> lengths(sites + 1);
  for (const std::int32_t each : site) ++lengths[each + 1];
  std::vector<std::vector<Arrival>> queues(sites);
  for (std::size_t at = 0; at < sites; ++at) queues[at].reserve(lengths[at + 1]);
  for (std::size_t ev = 0; ev < site.size(); ++ev) {
    if (site[ev] >= 0) queues[site[ev]].push_back({arrive_h[ev], ev, charge_h[ev]});
  }
  runtime.for_each(sites, [&](std::size_t at, int) {
    bucket_sort(queues[at], [](const Arrival& arrival) { return arrival.arrive_h / 24; });
  });
  return queues;
}

std::vector<double> waits_h(const Arrivals& arrivals, std::span<const std::int32_t> chargers,
                            const Runtime& runtime) {
  std::vector<double> waits(arrivals.site.size(), std::nan(""));
  const auto queues = arrivals.by_site(chargers.size(), runtime);
  runtime.for_each(queues.size(), [&](std::size_t site, int) {
    const std::span<const Arrival> queue = queues[site];
    if (queue.empty()) return;
    require(chargers[site] > 0, "an EV is sent to a site with no charger");
    WrappedDay day;
    const auto wait_h = day.waits_h(queue, chargers[site]);
    for (std::size_t at = 0; at < queue.size(); ++at) waits[queue[at].ev] = wait_h[at];
  });
  return waits;
}

std::vector<double> total_waits_h(const Arrivals& arrivals, std::span<const std::int32_t> counts,
                                  std::size_t sites, const Runtime& runtime) {
  std::vector<double> totals(counts.size());
  const auto queues = arrivals.by_site(sites, runtime);
  runtime.for_each(sites, [&](std::size_t site, int) {
    const std::size_t row = counts.size() / sites;
    WrappedDay day;
    add_waits_h(day, queues[site], counts.subspan(site * row, row), 1, totals.data() + site * row);
  });
  return totals;
}

std::vector<double> resampled_waits_h(const Arrivals& arrivals,
                                      std::span<const std::int32_t> counts, std::size_t sites,
                                      std::size_t days, std::size_t resamples,
                                      const Runtime& runtime) {
  require(days > 0 && std::ranges::all_of(counts, [](std::int32_t count) { return count > 0; }),
          "there is no day, or a site has no charger");
  const auto queues = arrivals.by_site(sites, runtime);
  std::vector<double> totals(counts.size());
  runtime.for_each(sites, [&](std::size_t site, int) {
    const std::size_t row = counts.size() / sites;
    Random random(0, site);
    WrappedDay day;
    std::vector<std::vector<Arrival>> resampled_days(days);
    const std::size_t made = std::min(resamples, kEnoughResampled / (queues[site].size() + 1) + 1);
    const double weight =
        static_cast<double>(resamples) / static_cast<double>(std::max<std::size_t>(made, 1));
    for (std::size_t resample = 0; resample < made; ++resample) {
      for (const Arrival& arrival : queues[site])
        resampled_days[random.below(days)].push_back(arrival);
      for (auto& queue : resampled_days) {
        add_waits_h(day, queue, counts.subspan(site * row, row), weight,
                    totals.data() + site * row);
        queue.clear();
      }
    }
  });
  return totals;
}

std::vector<double> delivered_kwh(const Arrivals& arrivals, std::span<const double> wait_h,
                                  std::span<const double> energy_kwh,
                                  std::span<const std::int32_t> chargers, std::size_t intervals) {
  const std::size_t sites = chargers.size();
  arrivals.check(sites);
  require(
      wait_h.size() == arrivals.site.size() && energy_kwh.size() == wait_h.size() && intervals > 0,
      "the arrivals' arrays differ in size");
  const double interval_h = 24 / static_cast<double>(intervals);
  std::vector<double> delivered(sites * intervals), work_h(sites);
  for (std::size_t ev = 0; ev < wait_h.size(); ++ev) {
    if (arrivals.site[ev] < 0) continue;
    require(is_time(wait_h[ev]), "a wait is negative or not finite");
    work_h[arrivals.site[ev]] += arrivals.charge_h[ev];
    double* row = delivered.data() + arrivals.site[ev] * intervals;
    double now_h = std::fmod(arrivals.arrive_h[ev] + wait_h[ev], 24), left_kwh = energy_kwh[ev];
    const double end_h = now_h + arrivals.charge_h[ev];
    auto interval = static_cast<std::size_t>(now_h / interval_h);
    for (; static_cast<double>(interval + 1) * interval_h < end_h; ++interval) {
      const double boundary_h = std::max(now_h, static_cast<double>(interval + 1) * interval_h);
      const double part_kwh = end_h > now_h ? left_kwh * (boundary_h - now_h) / (end_h - now_h) : 0;
      row[interval % intervals] += part_kwh;
      left_kwh -= part_kwh;
      now_h = boundary_h;
    }
    row[interval % intervals] += left_kwh;
  }
  for (std::size_t site = 0; site < sites; ++site) {
    if (!is_swamped(work_h[site], chargers[site])) continue;
    const auto row = std::span(delivered).subspan(site * intervals, intervals);
    const double mean_kw = std::accumulate(row.begin(), row.end(), 0.0) / work_h[site];
    std::ranges::fill(row, chargers[site] * mean_kw * interval_h);
  }
  return delivered;
}

}  // namespace evopt::replay
