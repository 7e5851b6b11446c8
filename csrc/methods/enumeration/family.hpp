// A vector of chargers gives each site's count, and a family is all the vectors that open the same
// sites. They share drivers and Lagrange multipliers, so the work on one bounds the others.
#pragma once

#include <limits>
#include <utility>

#include "methods/enumeration/branching.hpp"

namespace evopt::enumeration {

// A full solution: the chargers at each site, the site of each EV, and what they cost.
struct Plan {
  double objective = std::numeric_limits<double>::infinity();
  std::vector<std::int32_t> chargers;    // by site
  std::vector<std::int32_t> assignment;  // by EV: a site, or -1
};

// The vectors of one family that could still beat the best plan. Each visit does a little more work
// on them, so that the enumeration can share its effort among families.
class Family {
 public:
  // Costs every affordable vector with each EV at its cheapest open option, and improves `best`.
  Family(const EnumerationProblem& problem, std::vector<int> open_sites, Plan& best);

  // Assigns EVs for one more vector, or tries harder on one, and drops those that are proven no
  // better than `best`. Returns the work done.
  std::int64_t visit(Plan& best);

  // No vector left costs less than this. Infinite when none is left.
  double bound() const { return bound_; }
  // The lowest is visited first. Families that have had no visit lead, in order of cost; then those
  // with a vector that is yet to be tried; then those that have only vectors to try again.
  std::pair<int, double> priority() const { return priority_; }
  std::int64_t evaluated() const { return evaluated_; }

 private:
  // One vector of the family, with the best lower bound known on its cost.
  struct Member {
    double bound;
    std::uint32_t code;  // the chargers above each station's fewest, as digits
    int visits;
  };

  template <class Body>
  void for_each_affordable(const Subproblem& subproblem, Body body) const;
  Chargers decode(std::uint32_t code) const;
  int range(std::size_t station) const;
  std::pair<double, std::uint32_t> best_vector_for(const Subproblem& subproblem,
                                                   const Picks& picks) const;
  void find_incumbent(const Subproblem& subproblem, Plan& best);
  void list_members(const Subproblem& subproblem, double cutoff);
  std::int64_t assign(const Subproblem& subproblem, Branching& branching, Member& member,
                      Plan& best);
  void share_bound(const Subproblem& subproblem, Branching& branching);

  const EnumerationProblem* problem_;
  std::vector<int> open_sites_;
  double bound_ = std::numeric_limits<double>::infinity();
  std::pair<int, double> priority_{-1, std::numeric_limits<double>::infinity()};
  std::uint32_t next_code_ = 0;
  std::vector<Member> members_;  // listed at the first visit, which most families never get
  Multipliers multipliers_;
  std::int64_t evaluated_ = 0;
};

}  // namespace evopt::enumeration
