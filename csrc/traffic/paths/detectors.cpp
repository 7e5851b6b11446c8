#include "traffic/paths/detectors.hpp"

#include <algorithm>
#include <cmath>
#include <compare>
#include <limits>
#include <numbers>

#include "traffic/paths/finder.hpp"

namespace evopt::paths {
namespace {

// Within 60 degrees. A compass point then covers diagonal roads, but never a cross street.
constexpr double kLeastCosine = 0.5;
// Enough that one of a link's candidates is all but sure to suit the trip.
constexpr std::size_t kCandidatesPerLink = 64;

// A position or a direction in the plane.
struct Point {
  Point operator-(Point other) const { return {x - other.x, y - other.y}; }
  double dot(Point other) const { return x * other.x + y * other.y; }

  double x;
  double y;
};

Point point_at(Reals xy, std::size_t index) { return {xy[2 * index], xy[2 * index + 1]}; }

// How well a detector suits a segment. The best compares least: the nearest, then the best aligned.
struct Match {
  auto operator<=>(const Match&) const = default;

  double squared_distance = std::numeric_limits<double>::infinity();
  double misalignment = 0;
  std::int32_t detector = kNone;
};

// The detectors with their bearings as unit vectors, ready to be compared with segments of road.
class Counters {
 public:
  explicit Counters(const Detectors& detectors) : xy_(detectors.xy) {
    require(xy_.size() == 2 * detectors.bearing_deg.size(), "xy is not detectors x 2");
    for (const double degrees : detectors.bearing_deg) {
      const double radians = degrees * std::numbers::pi / 180;
      headings_.push_back({std::sin(radians), std::cos(radians)});
    }
  }

  // Calls found(match) for each detector that points along the segment.
  template <class Found>
  void along(Point from, Point to, Found&& found) const {
    const Point way = to - from;
    const double length = std::sqrt(way.dot(way));
    if (!(length > 0)) return;
    for (std::size_t index = 0; index < headings_.size(); ++index) {
      const double cosine = headings_[index].dot(way) / length;
      if (!(cosine >= kLeastCosine)) continue;
      const Point offset = point_at(xy_, index) - from;
      const double share = std::clamp(offset.dot(way) / way.dot(way), 0.0, 1.0);
      const Point gap = offset - Point{share * way.x, share * way.y};
      if (!std::isfinite(gap.dot(gap))) continue;
      found(Match{gap.dot(gap), 1 - cosine, static_cast<std::int32_t>(index)});
    }
  }

  // An unknown way rules nothing out.
  bool opposes(std::int32_t detector, Point way) const {
    return headings_[detector].dot(way) < 1e-9 * std::sqrt(way.dot(way));
  }

 private:
  Reals xy_;
  std::vector<Point> headings_;
};

}  // namespace

std::vector<std::int32_t> match_lines(const Detectors& detectors, Reals zone_xy,
                                      const Journeys& journeys, const Runtime& runtime) {
  const Counters counters(detectors);
  journeys.validate(zone_xy.size() / 2);
  std::vector<std::int32_t> matched(journeys.size());
  runtime.for_blocks(journeys.size(), 1024, [&](std::size_t begin, std::size_t end, int) {
    for (std::size_t trip = begin; trip < end; ++trip) {
      Match best;
      counters.along(point_at(zone_xy, journeys.origin[trip]),
                     point_at(zone_xy, journeys.destination[trip]),
                     [&](const Match& match) { best = std::min(best, match); });
      matched[trip] = best.detector;
    }
  });
  return matched;
}

std::vector<std::int32_t> match_routes(const Detectors& detectors, const Roads& roads,
                                       Reals node_xy, const Journeys& journeys,
                                       const Runtime& runtime) {
  const Counters counters(detectors);
  const Graph graph(roads);
  require(node_xy.size() == 2 * graph.nodes(), "node_xy is not nodes x 2");
  std::vector<std::vector<Match>> candidates(graph.links.size());
  runtime.for_each(graph.links.size(), [&](std::size_t link, int) {
    std::vector<Match> all;
    counters.along(point_at(node_xy, graph.links[link].from),
                   point_at(node_xy, graph.links[link].to),
                   [&](const Match& match) { all.push_back(match); });
    const auto kept = all.begin() + std::min(all.size(), kCandidatesPerLink);
    std::partial_sort(all.begin(), kept, all.end());
    candidates[link].assign(all.begin(), kept);
  });

  std::vector<std::int32_t> matched(journeys.size());
  for_each_path(graph, Delays(0, 0), journeys, 1, runtime, [&](std::int32_t trip, Ints links, int) {
    const Point way = point_at(node_xy, graph.zone_node[journeys.destination[trip]]) -
                      point_at(node_xy, graph.zone_node[journeys.origin[trip]]);
    Match best;
    for (const std::int32_t link : links) {
      for (const Match& match : candidates[link]) {
        if (match >= best) break;
        if (!counters.opposes(match.detector, way)) best = match;
      }
    }
    matched[trip] = best.detector;
  });
  return matched;
}

}  // namespace evopt::paths
