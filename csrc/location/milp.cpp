#include "location/milp.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace evopt::location {
namespace {

// A longer prefix is written as its parent and one more site, or the matrix would grow with the
// square of a row's length.
constexpr std::size_t kLongestSpelledOut = 16;

void add_entry(Milp& milp, int column, double value) {
  milp.column.push_back(column);
  milp.value.push_back(value);
}

void end_row(Milp& milp, double low) {
  require(milp.column.size() < std::numeric_limits<std::int32_t>::max(), "the MILP is too large");
  milp.row_low.push_back(low);
  milp.row_start.push_back(static_cast<std::int32_t>(milp.column.size()));
}

int add_column(Milp& milp, double cost, double low, double high, double start) {
  milp.cost.push_back(cost);
  milp.low.push_back(low);
  milp.high.push_back(high);
  milp.start.push_back(start);
  return static_cast<int>(milp.cost.size()) - 1;
}

}  // namespace

Milp write_milp(const Instance& instance, Dual& dual, const Record& record,
                const Runtime& runtime) {
  Milp milp;
  // A cost above the best plan's rules a plan out whatever its size, and would upset the solver.
  const double ruinous = 2 * record.objective;
  std::vector<double> reduced_cost;
  const double bound = dual.bound_and_reduced_costs(dual.root, reduced_cost);
  for (int site = 0; site < instance.sites(); ++site) {
    const bool open = record.open[site];
    const double gain = open ? -reduced_cost[site] : reduced_cost[site];
    const bool settled = !instance.useful(site) || (gain > 0 && bound + gain > record.objective);
    add_column(milp, std::min(instance.fixed_cost(site), ruinous), settled && open,
               !settled || open, open);
  }
  Prefixes& prefixes = dual.prefixes;
  const auto cover = prefixes.cover(milp.start, runtime);
  milp.offset = prefixes.offset();
  std::vector<int> column_of(prefixes.size(), 0);  // -1 for a prefix that is sure to be covered
  for (int prefix = 1; prefix < prefixes.size(); ++prefix) {
    if (prefix % 1024 == 0) runtime.poll();
    const auto sites = prefixes.sites(prefix);
    const int parent = prefixes.parent(prefix);
    const double weight = std::min(prefixes.weight(prefix), ruinous);
    if (column_of[parent] < 0 || milp.low[sites.back()] > 0) {
      column_of[prefix] = -1;
    } else if (sites.size() == 1) {
      milp.offset += weight;
      milp.cost[sites.back()] -= weight;
    } else if (weight > 0 || sites.size() >= kLongestSpelledOut) {
      column_of[prefix] = add_column(milp, weight, 0, 1, cover[prefix] == 0);
      add_entry(milp, column_of[prefix], 1);
      const bool chained = sites.size() > kLongestSpelledOut;
      if (chained) add_entry(milp, column_of[parent], -1);
      for (const int site : chained ? sites.last(1) : sites) {
        if (milp.high[site] > 0) add_entry(milp, site, 1);
      }
      end_row(milp, chained ? 0 : 1);
    }
  }
  if (instance.limited()) {
    for (int site = 0; site < instance.sites(); ++site) add_entry(milp, site, -1);
    end_row(milp, -instance.max_open());
  }
  return milp;
}

}  // namespace evopt::location
