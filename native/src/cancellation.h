#pragma once

#include <atomic>

#include "sleeper.h"

// Lets the event loop abandon the running job. An ioctl cannot be interrupted; a sleep can.
class Cancellation {
 public:
  void Reset() { requested_ = false; }

  void Request() {
    requested_ = true;
    sleeper_.Wake();
  }

  bool requested() const { return requested_; }

  void Check() const {
    if (requested_) Fail(ECANCELED);
  }

  // Not on a condition variable: with musl, or a glibc before 2.30, that waits by the wall clock,
  // which a board without a battery sets once it finds the network.
  void Sleep(Clock::duration duration) {
    const Clock::time_point until = Clock::now() + duration;
    while (!requested_ && Clock::now() < until) sleeper_.Sleep(until, {});
    Check();
  }

 private:
  std::atomic<bool> requested_{false};
  Sleeper sleeper_;
};
