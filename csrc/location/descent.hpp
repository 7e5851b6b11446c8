// Local search: adds, drops and swaps sites for as long as a move pays, evaluated from the tables
// of open_sites.hpp.
#pragma once

#include "common/deadline.hpp"
#include "location/open_sites.hpp"

namespace evopt::location {

// Closes the site whose loss costs least, for as long as that pays or too many are open.
void thin_out(OpenSites& open_sites, const Deadline& deadline);

// Moves until no add, drop or swap pays.
void descend(OpenSites& open_sites, const Deadline& deadline);

}  // namespace evopt::location
