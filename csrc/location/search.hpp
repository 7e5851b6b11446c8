// One search on one set of rows: the methods of this folder around a shared record.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "common/deadline.hpp"
#include "common/random.hpp"
#include "location/branching.hpp"
#include "location/dual.hpp"
#include "location/milp.hpp"
#include "location/record.hpp"

namespace evopt::location {

// A plan in the caller's terms. Ranks count along a client's row, and are its length where the
// row has no such option.
struct Outcome {
  Flags open;
  std::vector<std::int32_t> first, second;  // each client's two cheapest open options
  std::vector<double> trace;                // the record's, since the last outcome
  double bound = 0;
};

// What Python drives to solve one location problem. Each call runs one method, and starts from the
// plan and bound that earlier calls have left.
class Solver {
 public:
  Solver(const LocationProblem& problem, const Runtime& runtime);

  // Offers the local optimum that these sites lead to. Every other method needs a plan to exist.
  void descend_from(std::span<const std::uint8_t> open, const Deadline& deadline);
  void anneal(std::span<const double> crossings, std::uint64_t seed, const Deadline& deadline);
  // Raises the bound until it proves the gap or can rise little more. With `rounding`, the
  // fractions also serve as starts for descent.
  void tighten(double gap, std::int64_t steps, bool rounding, const Deadline& deadline);
  // Branches until the bound reaches `aim` or proves the gap. Returns the work done.
  double branch(double aim, double gap, double most_work, const Deadline& deadline);
  // A relaxation that is exact for the best plan and for `plan`.
  Milp milp(std::span<const std::uint8_t> plan, const Runtime& runtime);

  Outcome outcome(const Runtime& runtime);

 private:
  void return_to_best(const Runtime& runtime);
  Dual& dual(const Runtime& runtime);
  void round(const Node& node, const Deadline& deadline);

  Instance instance_;
  OpenSites open_sites_;
  Record record_;
  std::optional<Dual> dual_;
  Pseudocosts pseudocosts_;
  Random random_{0};
};

}  // namespace evopt::location
