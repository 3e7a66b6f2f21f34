#include "priority.h"

#include <pthread.h>
#include <sys/prctl.h>
#include <time.h>

#include <thread>

#include "descriptor.h"

namespace {

// Below the kernel's interrupt and SPI threads, at 50, which this one waits for.
constexpr int kPriority = 20;
constexpr auto kWindow = std::chrono::milliseconds(50);

// How much of a core the thread may take from all others.
double MaxShare() {
  static const double share = std::thread::hardware_concurrency() > 1 ? 0.85 : 0.5;
  return share;
}

Clock::duration CpuTime() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

// By default the kernel may wake a thread 50 µs late, which is half a sample at 10 kHz.
void WakeOnTime() { prctl(PR_SET_TIMERSLACK, 1UL); }

}  // namespace

Priority::Priority() { WakeOnTime(); }

void Priority::Raise(uint32_t device) {
  if (const int error = Set(true)) Fail(error);
  devices_.insert(device);
  StartWindow();
}

void Priority::Withdraw(uint32_t device) {
  if (devices_.erase(device) > 0 && devices_.empty()) Set(false);
}

void Priority::Review(double wire_us) {
  if (!is_wanted()) return;
  const Clock::duration elapsed = Clock::now() - window_start_;
  // A controller without DMA may poll through the whole of a long transfer.
  const bool is_long = wire_us > Microseconds(kWindow);
  if (elapsed < kWindow && !is_long) return;
  Set(!is_long && CpuTime() - cpu_at_start_ < elapsed * MaxShare());
  StartWindow();
}

void Priority::StartWindow() {
  window_start_ = Clock::now();
  cpu_at_start_ = CpuTime();
}

int Priority::Set(bool real_time) {
  if (real_time == real_time_) return 0;
  sched_param parameter{};
  parameter.sched_priority = real_time ? kPriority : 0;
  // musl's sched_setscheduler does nothing but fail.
  const int error =
      pthread_setschedparam(pthread_self(), real_time ? SCHED_FIFO : SCHED_OTHER, &parameter);
  if (error) return error;
  real_time_ = real_time;
  // Newer kernels, 6.12 among them, give a thread the default slack as it leaves SCHED_FIFO.
  if (!real_time) WakeOnTime();
  return 0;
}
