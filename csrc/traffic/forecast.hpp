// What the delays will be, once the vehicles that were rerouted so far have moved.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "traffic/loading.hpp"

namespace evopt::traffic {

// A vehicle taken out of a queue shortens the wait of all who come later. Rerouting goes through
// the day in order and looks here, or every period would make up for the same queue again.
class Forecast {
 public:
  // One vehicle more or less enters a link in a bin.
  struct Change {
    std::int32_t link;
    std::int16_t bin;
    std::int16_t vehicles;
  };

  Forecast(const paths::Graph& graph, const Supply& supply, const Loaded& loaded,
           const paths::Delays& delays);

  // Returns the time that the path takes, and lists `vehicles` more on each of its links.
  double drive(paths::Ints path, double depart_h, std::int16_t vehicles,
               std::vector<Change>& changes) const;
  void apply(const std::vector<Change>& changes);
  // Brings the delays up to date for departures from `bin` on. No earlier bin may change again.
  void advance(std::size_t bin);

 private:
  float carry(std::size_t bin, std::size_t link, float shift_h) const;

  const paths::Graph& graph_;
  const Loaded& loaded_;
  const paths::Delays& simulated_;
  paths::Delays expected_;
  std::vector<float> headway_h_;
  std::vector<std::int32_t> added_;  // bins x links
  std::size_t closed_bins_ = 0;
  std::vector<float> shift_h_;  // by link: expected less simulated, after the closed bins
};

}  // namespace evopt::traffic
