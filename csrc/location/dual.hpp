// The Lagrangian bound, with the rows that assign each client relaxed.
#pragma once

#include <span>
#include <vector>

#include "location/instance.hpp"

namespace evopt::location {

// Each client has a price, and offers a site whatever that price exceeds its cost there. Any
// prices give a bound: their sum, less the profit of the sites whose offers top their fixed cost.
//
// The prices come from the method of multipliers. A site is open by a fraction that grows with its
// profit, and each client in turn moves its price to where the sites it offers to add up to one.
// The fractions approach the optimum of the linear relaxation as the bound does.
class Dual {
 public:
  // `site_worth` is the scale of a site's offers.
  Dual(const Instance& instance, std::span<const double> prices, std::span<const double> fractions,
       double site_worth);

  void sweep();
  double bound();
  // The cost of the fractions, which no bound can pass.
  double relaxed_objective() const;

  std::vector<double> prices() const;
  const std::vector<double>& fractions() const { return fraction_; }
  // By site, as of the last bound: what the bound gains if the site is forced open, where
  // positive, or forced closed, where negative.
  const std::vector<double>& reduced_costs() const { return reduced_cost_; }

 private:
  struct Bidder {
    Row row;
    double price;
    int bids;  // the options that get an offer; the price is between the last one's and the next's
    int client;
  };

  double fraction_at(int site) const;
  void reprice(Bidder& bidder);
  void settle_toll();

  const Instance& instance_;
  std::vector<Bidder> bidders_;
  double stiffness_;  // the profit that opens a site from 0 to 1 in one sweep
  double toll_ = 0;   // the price of the limit on open sites
  std::vector<double> fraction_;
  std::vector<double> pull_;  // by site: its next fraction, before clamping to [0, 1]
  std::vector<double> reduced_cost_;
};

}  // namespace evopt::location
