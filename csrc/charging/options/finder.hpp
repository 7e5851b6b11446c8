// An EV's cheapest options, by best-first branch and bound, as in Hjaltason and Samet's (1999)
// search for nearest neighbours. Each block of sites gets a lower bound on the cost of a stop in
// it, and blocks are evaluated in that order until none could hold an option that is wanted. The
// answer is that of evaluating every site, whatever the skims.
#pragma once

#include "charging/options/charging.hpp"

namespace evopt::options {

// A site at which an EV could charge, and what that stop costs its driver before any wait.
struct Option {
  double cost, arrive_h, charge_h;  // the arrival is not wrapped at midnight
  std::int32_t site;
};

// An extra cost, by site, for each hour that an EV would charge within a window of the day. The
// lower bound uses it to lay the chargers' cost on drivers. There is none if `per_h` is empty.
struct Surcharge {
  std::span<const double> per_h;
  double from_h = 0, to_h = 0;
};

// Says where a list of options may stop: at `length`, or once it holds `open_sites` open ones.
struct ListEnd {
  std::size_t length = SIZE_MAX;
  std::span<const std::uint8_t> open{};  // by site, or empty
  std::size_t open_sites = SIZE_MAX;
};

// The order in which to list many EVs, so that their skims stay in cache: by origin. Unless the
// blocks are packed, second legs are a column, so a few destinations are taken at a time.
std::vector<std::int32_t> listing_order(const Evs& evs, bool packed = false);

// Lists one EV's cheapest options at a time. It reuses its buffers, so keep one for each thread.
class Finder {
 public:
  explicit Finder(const ChargingModel& model, const Surcharge& surcharge = {});

  // By cost and then by site. Valid until the next call.
  std::span<const Option> cheapest(const Evs& evs, std::size_t ev, const ListEnd& end);
  // Optional: names the EV that will follow the next, so that its skims are fetched meanwhile.
  void expect(const Evs& evs, std::size_t ev);
  // Whether the last list reached its end. If not, the EV has no other option.
  bool reached_end() const { return dearest_ < kNever; }

 private:
  void bound_blocks(const Trip& trip);
  template <class Evaluate, class Expect>
  void search(const ListEnd& end, Evaluate evaluate, Expect expect);
  template <bool kCurve>
  void search_packed(const Trip& trip, const ListEnd& end);
  void insert(const Option& option, const ListEnd& end);

  const ChargingModel& model_;
  Surcharge surcharge_;
  // By block: the bits of its bound in hours, with the lowest replaced by its number.
  std::vector<std::uint32_t> keys_;
  std::uint32_t block_mask_;
  std::size_t expected_destination_ = 0;
  std::vector<Option> found_;
  std::size_t size_ = 0, open_sites_ = 0;
  double dearest_ = kNever;  // that could still enter the list
};

}  // namespace evopt::options
