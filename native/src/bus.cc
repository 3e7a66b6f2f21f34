#include "bus.h"

#include <sys/prctl.h>

#include <algorithm>
#include <utility>

namespace {

// Long enough for a flow to answer a reply with its next message. See Idle.
constexpr auto kLinger = std::chrono::microseconds(50);
// After a job this long, the time that lingering would save is not worth its CPU.
constexpr double kLongUs = 2000;
constexpr size_t kBatch = 32;
// For all the last plans together. The process is waiting to exit.
constexpr double kLastUs = 2e6;

}  // namespace

Bus::Bus(std::function<void()> on_finished)
    : on_finished_(std::move(on_finished)), thread_([this] { Work(); }) {}

Bus::~Bus() {
  Finish({});
  thread_.join();
}

void Bus::Finish(Jobs last) {
  Lock lock(mutex_);
  if (std::exchange(stopping_, true)) return;
  last_ = std::move(last);
  if (!running_ || !running_->series) cancellation_.Request();
  Rouse(lock);
}

void Bus::Submit(std::unique_ptr<Job> job) {
  Lock lock(mutex_);
  queues_[job->Lane()].push_back(std::move(job));
  Rouse(lock);
  submitted_ = true;
}

void Bus::Cancel(uint32_t owner) {
  CancelIf([owner](const Job& job) { return job.IsPlan() && job.owner == owner; });
}

void Bus::CancelStream(uint32_t handle) {
  CancelIf([handle](const Job& job) { return job.stream && job.queue == handle; });
}

void Bus::CancelIf(const std::function<bool(const Job&)>& matches) {
  Lock lock(mutex_);
  if (running_ && matches(*running_)) cancellation_.Request();
  for (auto& [handle, queue] : queues_) {
    for (std::unique_ptr<Job>& job : queue) {
      if (!matches(*job)) continue;
      job->error = ECANCELED;
      finished_.push_back(std::move(job));
    }
    queue.erase(std::remove(queue.begin(), queue.end(), nullptr), queue.end());
  }
  Announce();
  // The thread may be waiting for a job that has just gone.
  Rouse(lock);
}

Jobs Bus::TakeFinished() {
  const Lock lock(mutex_);
  announced_ = false;
  return std::exchange(finished_, {});
}

// Lets go of the lock first, or the thread would wake only to wait for it.
void Bus::Rouse(Lock& lock) {
  const bool was_sleeping = std::exchange(sleeping_, false);
  lock.unlock();
  if (was_sleeping) sleeper_.Wake();
}

void Bus::Announce() {
  if (!finished_.empty() && !announced_.exchange(true)) on_finished_();
}

void Bus::Work() {
  prctl(PR_SET_NAME, "spi-bus");
  Hardware hardware(cancellation_);

  Lock lock(mutex_);
  bool has_looked = false;
  while (!stopping_) {
    Clock::time_point wake_at = kNever;
    std::unique_ptr<Job> job = NextTurn(hardware, wake_at);
    // Telling the event loop costs as much as a brief job, so a run of those is told of in batches.
    if (!job || !job->IsBrief() || finished_.size() >= kBatch) Announce();
    if (job) {
      Run(lock, hardware, std::move(job));
      // A thread that is too busy to sleep must still notice edges.
      if (!std::exchange(has_looked, false) && hardware.has_inputs()) Sleep(lock, hardware, {});
    } else {
      if (queues_.empty()) {
        Idle(lock, hardware);
      } else {
        Sleep(lock, hardware, wake_at);
      }
      has_looked = true;
    }
  }
  RunLast(lock, hardware);
  FinishSeries(lock, hardware);
}

// One that fails, or would take too long, does not keep the next from its turn.
void Bus::RunLast(Lock& lock, Hardware& hardware) {
  const Jobs last = std::move(last_);
  cancellation_.Reset();
  lock.unlock();
  const Clock::time_point start = Clock::now();
  for (const std::unique_ptr<Job>& job : last) {
    if (Microseconds(Clock::now() - start) + job->plan.wire_us < kLastUs) job->TakeTurn(hardware);
  }
  lock.lock();
}

// A series may hold the only copy of a flash sector that has been erased.
void Bus::FinishSeries(Lock& lock, Hardware& hardware) {
  const auto is_dropped = [](const std::unique_ptr<Job>& job) { return !job->series; };
  for (auto& [handle, queue] : queues_) {
    queue.erase(std::remove_if(queue.begin(), queue.end(), is_dropped), queue.end());
  }
  while (!queues_.empty()) {
    Clock::time_point wake_at = kNever;
    if (std::unique_ptr<Job> job = NextTurn(hardware, wake_at)) {
      Run(lock, hardware, std::move(job));
    } else if (wake_at != kNever) {
      sleeper_.Sleep(wake_at, {});
    }
  }
}

// Takes the first job that is due, looking from the queue after the one that went last.
std::unique_ptr<Job> Bus::NextTurn(Hardware& hardware, Clock::time_point& wake_at) {
  const Clock::time_point now = Clock::now();
  auto entry = queues_.upper_bound(last_queue_);
  for (size_t left = queues_.size(); left > 0; left--) {
    if (entry == queues_.end()) entry = queues_.begin();
    Queue& queue = entry->second;
    if (queue.empty()) {
      entry = queues_.erase(entry);
    } else if (const Clock::time_point due = queue.front()->Due(hardware); due > now) {
      wake_at = std::min(wake_at, due);
      ++entry;
    } else {
      last_queue_ = entry->first;
      std::unique_ptr<Job> job = std::move(queue.front());
      queue.pop_front();
      return job;
    }
  }
  return nullptr;
}

void Bus::Run(Lock& lock, Hardware& hardware, std::unique_ptr<Job> job) {
  running_ = job.get();
  cancellation_.Reset();
  lock.unlock();
  hardware.priority.Review(job->plan.wire_us);
  const bool ended = job->TakeTurn(hardware);
  job->clock_idles_high = hardware.clock_idles_high();
  const bool has_news = job->stream && job->stream->buffer()->HasNews();
  lock.lock();
  running_ = nullptr;
  if (job->plan.wire_us > kLongUs) lingers_ = false;

  if (has_news) {
    Job& notice = *finished_.emplace_back(std::make_unique<Job>());
    notice.id = job->id;
    notice.error = Job::kBlocksWait;
    notice.clock_idles_high = job->clock_idles_high;
  }
  if (!ended && cancellation_.requested()) job->error = ECANCELED;
  if (ended || job->error) {
    finished_.push_back(std::move(job));
  } else {
    queues_[job->Lane()].push_front(std::move(job));
  }
}

// Waking a sleeping thread takes longer than a short transfer. So while jobs follow closely on each
// other, the thread watches for the next for a moment, if the event loop has a core of its own. A
// real-time thread does not: it would keep the event loop from the core that they might share.
void Bus::Idle(Lock& lock, Hardware& hardware) {
  const Clock::time_point since = Clock::now();
  if (lingers_ && !hardware.priority.is_wanted()) {
    submitted_ = false;
    lock.unlock();
    // An event loop that has yet to collect its replies is in a burst. Taking each of its jobs as
    // it comes would keep it waiting for the lock.
    while ((!submitted_ || announced_) && Clock::now() < since + kLinger) {
    }
    lock.lock();
  }
  if (queues_.empty()) Sleep(lock, hardware, kNever);
  lingers_ = has_spare_core_ && Clock::now() < since + 2 * kLinger;
}

// Only the lines of running streams are watched, so a paused one costs nothing whatever it does.
void Bus::Sleep(Lock& lock, Hardware& hardware, Clock::time_point until) {
  if (stopping_) return;
  watched_.clear();
  for (const auto& [handle, queue] : queues_) {
    if (queue.empty() || !queue.front()->stream) continue;
    GpioInput* input = hardware.FindInput(queue.front()->stream->trigger().line());
    if (input) watched_.push_back(input);
  }
  sleeping_ = until != Clock::time_point();
  lock.unlock();
  sleeper_.Sleep(until, watched_);
  lock.lock();
  sleeping_ = false;
}
