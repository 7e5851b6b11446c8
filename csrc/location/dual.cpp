#include "location/dual.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "common/random.hpp"

namespace evopt::location {

Dual::Dual(const Instance& instance, std::span<const double> prices,
           std::span<const double> fractions, double site_worth)
    : instance_(instance),
      stiffness_(std::max(site_worth * 0.5, std::numeric_limits<double>::min())),
      fraction_(fractions.begin(), fractions.end()),
      pull_(fraction_) {
  Random random(0);
  for (int client = 0; client < instance.clients(); ++client) {
    const Row& row = instance.rows()[client];
    const double price = std::clamp(prices[client], row.cost_at(0), row.ceiling);
    int bids = 0;
    while (bids < row.size && row.cost[bids] < price) ++bids;
    bidders_.push_back({row, price, bids, client});
    // Neighbours in turn would push the same sites to and fro.
    std::swap(bidders_.back(), bidders_[random.below(bidders_.size())]);
  }
  for (int site = 0; site < instance.sites(); ++site) {
    pull_[site] -= std::min(instance.fixed_cost(site) / stiffness_, 1e100);
  }
  for (const Bidder& bidder : bidders_) {
    for (int rank = 0; rank < bidder.bids; ++rank) {
      pull_[bidder.row.site[rank]] += (bidder.price - bidder.row.cost[rank]) / stiffness_;
    }
  }
  settle_toll();
}

double Dual::fraction_at(int site) const { return std::min(std::max(pull_[site], 0.0), 1.0); }

// Assumes that every site with an offer answers the change in full, which never overshoots.
void Dual::reprice(Bidder& bidder) {
  const Row& row = bidder.row;
  int bids = bidder.bids;
  double price = bidder.price, lack = 1;
  for (int rank = 0; rank < bids; ++rank) lack -= fraction_at(row.site[rank]);
  if (lack > 0) {
    while (true) {
      const double next = row.cost_at(bids), room = (next - price) * bids;
      if (room > lack * stiffness_) {
        price += lack * stiffness_ / bids;
        break;
      }
      price = next;
      if (bids == row.size) break;
      lack -= room / stiffness_ + fraction_at(row.site[bids]);
      if (!(lack > 0)) break;
      ++bids;
    }
  } else {
    while (lack < 0 && bids > 0) {
      const double last = row.cost[bids - 1], room = (price - last) * bids;
      if (room > -lack * stiffness_) {
        price += lack * stiffness_ / bids;
        break;
      }
      price = last;
      lack += room / stiffness_ + fraction_at(row.site[--bids]);
    }
  }
  if (price != bidder.price) {
    const double scale = 1 / stiffness_;
    for (int rank = 0; rank < std::max(bids, bidder.bids); ++rank) {
      const double cost = row.cost[rank];
      pull_[row.site[rank]] += (std::max(price, cost) - std::max(bidder.price, cost)) * scale;
    }
  }
  bidder.price = price;
  bidder.bids = bids;
}

// Finds the least toll on every site that keeps the fractions within the limit.
void Dual::settle_toll() {
  if (!instance_.limited()) return;
  const auto fits = [&](double rise) {
    double total = 0;
    for (const double pull : pull_) total += std::clamp(pull - rise, 0.0, 1.0);
    return total <= instance_.max_open();
  };
  double low = -toll_, high = fits(low) ? low : *std::ranges::max_element(pull_);
  for (int halving = 0; halving < 60 && low < high; ++halving) {
    const double middle = (low + high) / 2;
    (fits(middle) ? high : low) = middle;
  }
  toll_ += high;
  for (double& pull : pull_) pull -= high;
}

void Dual::sweep() {
  for (Bidder& bidder : bidders_) reprice(bidder);
  settle_toll();
  for (int site = 0; site < instance_.sites(); ++site) {
    const double fraction = fraction_at(site);
    pull_[site] += fraction - fraction_[site];
    fraction_[site] = fraction;
  }
}

double Dual::bound() {
  // Summed afresh, so that the bound rests on the prices alone.
  double total = instance_.sunk_cost();
  reduced_cost_.assign(instance_.sites(), 0);
  for (const Bidder& bidder : bidders_) {
    const Row& row = bidder.row;
    const double price = std::min(bidder.price, row.cost_at(bidder.bids));
    total += price;
    for (int rank = 0; rank < bidder.bids; ++rank) {
      reduced_cost_[row.site[rank]] -= std::max(price - row.cost[rank], 0.0);
    }
  }
  for (int site = 0; site < instance_.sites(); ++site) {
    reduced_cost_[site] += instance_.fixed_cost(site);
  }
  double toll = 0;
  if (instance_.limited()) {
    // The best toll for these prices is the profit of the first site that the limit keeps out.
    std::vector<double> sorted = reduced_cost_;
    std::ranges::nth_element(sorted, sorted.begin() + instance_.max_open());
    toll = std::max(0.0, -sorted[instance_.max_open()]);
  }
  for (double& cost : reduced_cost_) total += std::min(cost += toll, 0.0);
  return total - toll * instance_.max_open();
}

double Dual::relaxed_objective() const {
  double total = instance_.sunk_cost();
  for (int site = 0; site < instance_.sites(); ++site) {
    total += instance_.fixed_cost(site) * fraction_[site];
  }
  for (const Row& row : instance_.rows()) {
    double lack = 1;
    for (int rank = 0; rank < row.size && lack > 0; ++rank) {
      const double share = std::min(lack, fraction_[row.site[rank]]);
      total += share * row.cost[rank];
      lack -= share;
    }
    total += lack * row.ceiling;
  }
  return total;
}

std::vector<double> Dual::prices() const {
  std::vector<double> prices(bidders_.size());
  for (const Bidder& bidder : bidders_) prices[bidder.client] = bidder.price;
  return prices;
}

}  // namespace evopt::location
