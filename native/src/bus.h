#pragma once

#include <deque>
#include <mutex>
#include <thread>

#include "brief_mutex.h"
#include "job.h"
#include "sleeper.h"

// The thread of one SPI bus. Each device and each stream has a queue, and the queues take turns, a
// round each. Every job's end is reported once, unless the bus is destroyed first.
class Bus {
 public:
  // on_finished is called, on either thread, when TakeFinished has something new to give.
  explicit Bus(std::function<void()> on_finished);
  // Finishes, and waits for the thread, which first ends an ioctl that is under way.
  ~Bus();

  // Abandons all work but series. The thread runs these plans, then the series, all unreported, and
  // ends. Only the first call counts, and it does not wait.
  void Finish(Jobs last);

  void Submit(std::unique_ptr<Job> job);
  // Ends an owner's plans with ECANCELED: the running one between two ioctls, the others at once.
  void Cancel(uint32_t owner);
  // Likewise for a stream.
  void CancelStream(uint32_t handle);
  Jobs TakeFinished();

 private:
  using Queue = std::deque<std::unique_ptr<Job>>;
  using Lock = std::unique_lock<BriefMutex>;

  void CancelIf(const std::function<bool(const Job&)>& matches);
  void Rouse(Lock& lock);
  void Announce();

  void Work();
  std::unique_ptr<Job> NextTurn(Hardware& hardware, Clock::time_point& wake_at);
  void Run(Lock& lock, Hardware& hardware, std::unique_ptr<Job> job);
  void RunLast(Lock& lock, Hardware& hardware);
  void FinishSeries(Lock& lock, Hardware& hardware);
  void Idle(Lock& lock, Hardware& hardware);
  void Sleep(Lock& lock, Hardware& hardware, Clock::time_point until);

  const std::function<void()> on_finished_;
  Cancellation cancellation_;
  Sleeper sleeper_;

  BriefMutex mutex_;
  std::map<uint32_t, Queue> queues_;
  uint32_t last_queue_ = 0;
  const Job* running_ = nullptr;
  Jobs finished_;
  Jobs last_;
  std::atomic<bool> announced_ = false;
  bool sleeping_ = false;
  bool stopping_ = false;

  const bool has_spare_core_ = std::thread::hardware_concurrency() > 1;
  std::atomic<bool> submitted_{false};
  bool lingers_ = false;
  std::vector<GpioInput*> watched_;

  std::thread thread_;  // last, so that it starts with all the rest in place
};
