// Threads and interruption, shared by every kernel.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <exception>
#include <functional>
#include <future>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <thread>
#include <vector>

namespace evopt {

// Thrown to unwind a kernel when the host asks it to stop, or another of its threads has failed.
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

// Runs a kernel's loops on several threads, and lets the host interrupt them. It lives for one
// kernel call, and belongs to the thread that made it.
class Runtime {
 public:
  using Clock = std::chrono::steady_clock;

  Runtime() = default;
  // The host can stop the kernel through a function, asked now and then on this thread, or by
  // setting a byte. Either may be null.
  Runtime(int jobs, bool (*stop_requested)(), const volatile char* cancelled)
      : jobs_(std::max(1, jobs)), stop_requested_(stop_requested), cancelled_(cancelled) {}

  int jobs() const { return jobs_; }

  // Throws Interrupted if the host wants to stop, or another worker has failed. Costs at most a
  // clock reading.
  void poll() const {
    if (*failing_ || (cancelled_ && *cancelled_)) throw Interrupted();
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
    const auto guarded = [&](auto&& action) {
      try {
        action();
      } catch (...) {
        const std::lock_guard lock(mutex);
        if (!failure) failure = std::current_exception();
        *failing_ = true;
      }
    };
    const auto work = [&](int worker) {
      guarded([&] {
        for (std::size_t task = next++; task < tasks; task = next++) {
          poll();
          body(task, worker);
        }
      });
    };
    std::vector<std::future<void>> others;
    guarded([&] {
      for (int worker = 1; worker < jobs_ && static_cast<std::size_t>(worker) < tasks; ++worker) {
        others.push_back(launch([&work, worker] { work(worker); }));
      }
    });
    work(0);
    for (const auto& other : others) {
      while (other.wait_for(kPollEvery) != std::future_status::ready) guarded([&] { poll(); });
    }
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
  // Not a template, so that std::async is compiled once for a file and not once for a loop.
  static std::future<void> launch(std::function<void()> work) {
    return std::async(std::launch::async, std::move(work));
  }

  static constexpr std::chrono::milliseconds kPollEvery{50};

  int jobs_ = 1;
  bool (*stop_requested_)() = nullptr;
  const volatile char* cancelled_ = nullptr;
  std::shared_ptr<std::atomic<bool>> failing_ = std::make_shared<std::atomic<bool>>();
  std::thread::id owner_ = std::this_thread::get_id();
  mutable Clock::time_point next_poll_ = Clock::now() + kPollEvery;
};

}  // namespace evopt
