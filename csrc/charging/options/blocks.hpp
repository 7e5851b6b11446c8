// Sites in small blocks of neighbours that charge alike, with the least time and distance between
// each block and each zone. Skims give no coordinates, so the blocks come from halving the sites by
// which of two far-apart ones is nearer, as in Uhlmann's (1991) generalised hyperplane tree.
#pragma once

#include <memory>
#include <vector>

#include "common/dispatch.hpp"
#include "common/prefetch.hpp"
#include "common/site_skims.hpp"
#include "common/skims.hpp"

namespace evopt::options {

// An index of the sites that lets a Finder rule out a whole block of them with one bound.
class SiteBlocks {
 public:
  static constexpr std::size_t kSize = 8;  // at most

  // Blocks [begin, end), whose sites all charge every vehicle at the same speed as `site`.
  struct Kind {
    std::size_t begin, end;
    std::int32_t site;
  };
  // Lower bounds on one leg of a trip: no site of a block is nearer in time or distance.
  struct Leg {
    const float *time_h, *distance_mi;
  };

  // One leg's exact times and distances for a block's sites, side by side for vector instructions.
  // Entries beyond the block's size mean nothing.
  struct alignas(128) Packed {
    double time_h[kSize], distance_mi[kSize];

    EVOPT_INLINE void fetch() const {
      prefetch(time_h);
      prefetch(distance_mi);
    }
  };

  SiteBlocks() = default;
  SiteBlocks(const ZoneSkims& skims, const SiteSkims& legs,
             std::span<const std::int32_t> site_place,
             std::vector<std::vector<std::int32_t>> sites_by_kind, const Runtime& runtime);

  std::size_t size() const { return start_.size() - 1; }
  std::span<const Kind> kinds() const { return kinds_; }
  std::span<const std::int32_t> sites(std::size_t block) const {
    return std::span(sites_).subspan(start_[block], start_[block + 1] - start_[block]);
  }

  // From the period and origin of this row of the skims.
  Leg inward(std::size_t row) const { return leg(inward_, row); }
  // To this zone, in any period.
  Leg onward(std::size_t destination) const { return leg(onward_, destination); }

  // A block's sites lie far apart in the skims, and each would be a wait on memory. So skims of one
  // period are copied, block by block, unless that would take too much room.
  bool is_packed() const { return packed_ != nullptr; }
  const Packed* packed_inward(std::size_t origin) const { return &packed_[2 * origin * size()]; }
  const Packed* packed_onward(std::size_t destination) const {
    return packed_inward(destination) + size();
  }

 private:
  Leg leg(const std::vector<float>& table, std::size_t row) const {
    return {table.data() + 2 * row * size(), table.data() + (2 * row + 1) * size()};
  }
  void divide(std::span<std::int32_t> sites, const SiteSkims& legs, std::size_t zones,
              std::span<const std::int32_t> site_place);
  void pack(const SiteSkims& legs, std::size_t zones, std::span<const std::int32_t> site_place,
            const Runtime& runtime);

  std::vector<std::int32_t> sites_;
  std::vector<std::size_t> start_{0};
  std::vector<Kind> kinds_;
  std::vector<float> inward_, onward_;
  std::unique_ptr<Packed[]> packed_;
};

}  // namespace evopt::options
