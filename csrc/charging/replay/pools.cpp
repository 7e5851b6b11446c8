#include "charging/replay/pools.hpp"

#include <limits>
#include <utility>

#include "charging/replay/wrapped_day.hpp"

namespace evopt::replay {

namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kRoundingH = 1e-9;

// One charger of a pool's queue: the site that it stands at, and when it is free to take a session.
struct Server {
  std::int32_t site;
  double free_h = -kInfinity;
  double due_h = kInfinity;  // when its first session comes round again
};

// The position in `queue` of the session that starts with the fewest others charging.
std::size_t quietest(std::span<const Arrival> queue, std::span<const double> wait_h) {
  std::vector<double> end_h;
  for (std::size_t at = 0; at < queue.size(); ++at) {
    end_h.push_back(queue[at].arrive_h + wait_h[at] + queue[at].charge_h);
  }
  std::ranges::sort(end_h);
  const auto ended = [&](double hour) {
    return std::ranges::upper_bound(end_h, hour + kRoundingH) - end_h.begin();
  };
  std::pair<std::ptrdiff_t, std::size_t> fewest{PTRDIFF_MAX, 0};
  for (std::size_t at = 0; at < queue.size(); ++at) {
    const double start_h = queue[at].arrive_h + wait_h[at];
    const std::ptrdiff_t today = static_cast<std::ptrdiff_t>(at) - ended(start_h);
    fewest = std::min(fewest, {today + std::ssize(queue) - ended(start_h + 24), at});
  }
  return fewest.second;
}

// Gives each session a charger, and writes that charger's site to `chosen`. The day wraps, so a
// charger's last session must end before its first comes round again. That is easiest to arrange by
// starting at the quietest time of day.
void assign_servers(std::span<const Arrival> queue, std::span<const double> wait_h,
                    std::span<Server> servers, std::span<std::int32_t> chosen) {
  const std::size_t first = quietest(queue, wait_h);
  for (std::size_t step = 0; step < queue.size(); ++step) {
    const std::size_t at = (first + step) % queue.size();
    const double start_h = queue[at].arrive_h + wait_h[at] + (at < first ? 24 : 0);
    const double end_h = start_h + queue[at].charge_h;
    Server& server = *std::ranges::min_element(servers, {}, [&](const Server& it) {
      const bool clashes = it.free_h > start_h + kRoundingH || it.due_h < end_h - kRoundingH;
      return std::pair(clashes, it.free_h);
    });
    server = {server.site, std::max(server.free_h, start_h) + queue[at].charge_h,
              std::min(server.due_h, start_h + 24)};
    chosen[queue[at].ev] = server.site;
  }
}

}  // namespace

std::vector<std::int32_t> pool_chargers(std::span<const std::int32_t> chargers,
                                        std::span<const std::int32_t> pool_of, std::size_t pools) {
  require(chargers.size() == pool_of.size(), "chargers are not by site");
  require_indices(pool_of, pools, "a site has no pool");
  std::vector<std::int32_t> totals(pools);
  for (std::size_t site = 0; site < chargers.size(); ++site) {
    std::int32_t& total = totals[pool_of[site]];
    require(chargers[site] >= 0 && chargers[site] < INT32_MAX - total, "too many or few chargers");
    total += chargers[site];
  }
  return totals;
}

std::vector<std::int32_t> share_out(const Arrivals& arrivals,
                                    std::span<const std::int32_t> chargers,
                                    std::span<const std::int32_t> pool_of, std::size_t pools,
                                    const Runtime& runtime) {
  arrivals.check(pools);
  const auto totals = pool_chargers(chargers, pool_of, pools);
  std::vector<std::vector<std::int32_t>> members(pools);
  for (std::size_t site = 0; site < chargers.size(); ++site) {
    if (chargers[site] > 0) members[pool_of[site]].push_back(static_cast<std::int32_t>(site));
  }

  std::vector<std::int32_t> chosen(arrivals.site.size(), -1), shared_pool = chosen;
  for (std::size_t ev = 0; ev < chosen.size(); ++ev) {
    const std::int32_t pool = arrivals.site[ev];
    if (pool < 0) continue;
    require(totals[pool] > 0, "an EV is sent to a site with no charger");
    chosen[ev] = members[pool].front();
    if (members[pool].size() > 1) shared_pool[ev] = pool;
  }
  const auto queues =
      Arrivals{shared_pool, arrivals.arrive_h, arrivals.charge_h}.by_site(pools, runtime);
  runtime.for_each(pools, [&](std::size_t pool, int) {
    const std::span<const Arrival> queue = queues[pool];
    if (queue.empty()) return;
    std::vector<Server> servers;
    for (const std::int32_t site : members[pool]) {
      servers.insert(servers.end(), std::min<std::size_t>(chargers[site], queue.size()), {site});
    }
    WrappedDay day;
    assign_servers(queue, day.waits_h(queue, totals[pool]), servers, chosen);
  });
  return chosen;
}

}  // namespace evopt::replay
