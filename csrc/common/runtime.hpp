// Threads and interruption, shared by every kernel.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <exception>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <vector>

namespace evopt {

struct Interrupted : std::runtime_error {
  Interrupted() : std::runtime_error("interrupted") {}
};

// Checks that stay in release builds: a bad array must not crash the host.
inline void require(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument(message);
}

// Requires every index to lie in [low, end).
template <class Indices>
void require_indices(const Indices& indices, std::size_t end, const char* message, int low = 0) {
  for (const auto index : indices) {
    require(index >= low && (index < 0 || static_cast<std::size_t>(index) < end), message);
  }
}

// Lives for one kernel call, on the thread that made it.
class Runtime {
 public:
  using Clock = std::chrono::steady_clock;

  Runtime() = default;
  Runtime(int jobs, bool (*stop_requested)())
      : jobs_(std::max(1, jobs)), stop_requested_(stop_requested) {}

  int jobs() const { return jobs_; }

  // Throws Interrupted if the host wants to stop. Costs a clock reading; a no-op on workers.
  void poll() const {
    if (!stop_requested_ || std::this_thread::get_id() != owner_) return;
    const auto now = Clock::now();
    if (now < next_poll_) return;
    next_poll_ = now + kPollEvery;
    if (stop_requested_()) throw Interrupted();
  }

  // Calls body(task, worker) for each task in [0, tasks), with worker in [0, jobs()) naming the
  // scratch space to use. Which worker gets a task varies, so results must not depend on it.
  // The first exception stops the rest and reaches the caller.
  template <class Body>
  void for_each(std::size_t tasks, Body&& body) const {
    std::atomic<std::size_t> next{0};
    std::exception_ptr failure;
    std::mutex mutex;
    const auto fail = [&] {
      next = tasks;
      const std::lock_guard lock(mutex);
      if (!failure) failure = std::current_exception();
    };
    const auto work = [&](int worker) {
      try {
        for (std::size_t task = next++; task < tasks; task = next++) {
          if (worker == 0) poll();
          body(task, worker);
        }
      } catch (...) {
        fail();
      }
    };
    std::vector<std::thread> threads;
    try {
      for (int worker = 1; worker < jobs_ && static_cast<std::size_t>(worker) < tasks; ++worker) {
        threads.emplace_back(work, worker);
      }
    } catch (...) {
      fail();
    }
    work(0);
    for (auto& thread : threads) thread.join();
    if (failure) std::rethrow_exception(failure);
  }

  // Calls body(begin, end, worker) on consecutive blocks of [0, count).
  template <class Body>
  void for_blocks(std::size_t count, std::size_t block, Body&& body) const {
    for_each((count + block - 1) / block, [&](std::size_t task, int worker) {
      body(task * block, std::min(count, (task + 1) * block), worker);
    });
  }

 private:
  static constexpr std::chrono::milliseconds kPollEvery{50};

  int jobs_ = 1;
  bool (*stop_requested_)() = nullptr;
  std::thread::id owner_ = std::this_thread::get_id();
  mutable Clock::time_point next_poll_ = Clock::now() + kPollEvery;
};

}  // namespace evopt
