#pragma once

#include <mutex>

// For a lock that is held for far less time than it takes to sleep and be woken. In a burst the
// event loop and the bus's thread meet at one thousands of times a second.
class BriefMutex {
 public:
  void lock() {
    for (int left = kTries; left > 0; left--) {
      if (mutex_.try_lock()) return;
    }
    mutex_.lock();
  }

  void unlock() { mutex_.unlock(); }

 private:
  // A few microseconds in all.
  static constexpr int kTries = 400;

  std::mutex mutex_;
};
