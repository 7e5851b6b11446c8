// One iteration of the assignment: route choice, with loading close behind it.
//
// Route choice is a Gauss-Seidel sweep through the day. Vehicles take turns, and each sees a
// forecast that holds the moves of all before it, so they stop moving when two routes take equally
// long. The searches that offer them routes run in parallel, a wave of vehicles at a time, while
// one thread loads the vehicles whose routes are settled.
#pragma once

#include <cstdint>
#include <vector>

#include "common/random.hpp"
#include "common/runtime.hpp"
#include "traffic/assignment.hpp"
#include "traffic/forecast.hpp"

namespace evopt::traffic {

// Takes an Assignment through one more day of route choice and loading. It can be run an hour at a
// time, so that the caller can report progress.
class Iteration {
 public:
  // A random `share` of the vehicles may move, if that saves over `tolerance` of their time.
  Iteration(Assignment& assignment, double share, double tolerance);

  // Routes the vehicles that leave before `hour`, and returns the share of the day's that they are.
  double run_until(int hour, const Runtime& runtime);
  // Runs to the end, and records the loading in the assignment.
  void finish(const Runtime& runtime);

 private:
  // Every stride-th vehicle of those that leave one zone in one slot.
  struct Turn {
    std::size_t batch, first, stride;
  };
  // Where one route lies in `Offers::links`.
  struct Range {
    std::size_t begin, size;
  };
  // A vehicle that may move, with its route and the one that it is offered.
  struct Offer {
    double limit_h;  // that another route must beat
    Range route;
    Range other{};
  };
  // What the search finds for one turn.
  struct alignas(64) Offers {
    paths::Ints operator[](Range range) const {
      return paths::Ints(links).subspan(range.begin, range.size);
    }

    std::vector<Offer> offers;
    std::vector<std::int32_t> vehicles;  // of the offers
    std::vector<std::int32_t> links;
    std::vector<Entry> entries;  // of those that keep their routes, and are not booked yet
  };

  void run_slot(const Runtime& runtime);
  void find_delayed(const Turn& turn, Offers& found) const;
  void make_offers(paths::Finder& finder, Offers& found) const;
  void take_offers(const Offers& found);
  void rebook(paths::Ints route, paths::Ints other, double depart_h);
  void list_entries(paths::Ints links, double depart_h, const paths::Delays& delays,
                    std::vector<Entry>& entries) const;

  Assignment& assignment_;
  double share_;
  double tolerance_;
  Forecast forecast_;
  Loading loading_;
  Random random_;                       // for the order of turns
  std::vector<paths::Finder> finders_;  // by thread
  std::vector<Offers> wave_;
  std::vector<Entry> before_, after_;
  std::vector<std::size_t> order_;
  int slot_ = 0;
  std::size_t routed_ = 0;
};

}  // namespace evopt::traffic
