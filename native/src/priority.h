#pragma once

#include <cstdint>
#include <set>

#include "clock.h"

// Runs the calling thread under SCHED_FIFO for as long as a device asks for that. Such a thread
// keeps its core until it sleeps, so one that hardly sleeps, as under a chattering line or a rate
// beyond the wire's, is an ordinary thread until it does again.
class Priority {
 public:
  // From here on the calling thread's timers have no slack, at either priority.
  Priority();

  // Fails with EPERM where that is not permitted.
  void Raise(uint32_t device);
  void Withdraw(uint32_t device);
  bool is_wanted() const { return !devices_.empty(); }

  // Call this before each turn.
  void Review(double wire_us);

 private:
  void StartWindow();
  int Set(bool real_time);

  std::set<uint32_t> devices_;
  bool real_time_ = false;
  Clock::time_point window_start_;
  Clock::duration cpu_at_start_{};
};
