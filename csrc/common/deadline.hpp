// When a search must stop: on Ctrl-C by an exception, at its time limit by returning.
#pragma once

#include <chrono>

#include "common/runtime.hpp"

namespace evopt {

// A time limit that runs from its construction. Each look at it also checks for Ctrl-C.
class Deadline {
 public:
  Deadline() = default;
  Deadline(const Runtime& runtime, double seconds) : runtime_(runtime), seconds_(seconds) {}

  const Runtime& runtime() const { return runtime_; }

  double share_spent() const {
    runtime_.poll();
    const std::chrono::duration<double> elapsed = Runtime::Clock::now() - started_;
    return seconds_ > 0 ? elapsed.count() / seconds_ : 1;
  }
  bool passed() const { return share_spent() >= 1; }

 private:
  Runtime runtime_;
  Runtime::Clock::time_point started_ = Runtime::Clock::now();
  double seconds_ = 0;
};

}  // namespace evopt
