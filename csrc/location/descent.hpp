// Local search by adding, dropping and swapping sites.
#pragma once

#include "location/budget.hpp"
#include "location/layout.hpp"

namespace evopt::location {

// Drops the cheapest site to lose, for as long as that pays or too many are open.
void thin_out(Layout& layout, const Budget& budget);

// Moves until no add, drop or swap pays.
void descend(Layout& layout, const Budget& budget);

}  // namespace evopt::location
