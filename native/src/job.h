#pragma once

#include <functional>

#include "hardware.h"
#include "series.h"
#include "stream.h"

struct Job {
  // As an error: the stream with this id has not ended, but has blocks to take.
  static constexpr int kBlocksWait = -1;

  // As an owner: the plan waits in its device's second queue. EXPRESS in lib/device/port.ts.
  static constexpr uint32_t kExpress = 0x7fffffff;

  uint32_t id = 0;
  uint32_t queue = 0;  // a device's handle, or a stream's own
  uint32_t owner = 0;

  // A chore, such as opening a device; a stream, which ends only with an error; or else a plan.
  std::function<void(Hardware&)> chore;
  std::unique_ptr<Stream> stream;
  Plan plan;
  Period period{};
  std::unique_ptr<Series> series;  // of the plan's rounds, if they are one

  uint32_t rounds_done = 0;
  Clock::time_point started;
  Clock::time_point due;

  int error = 0;
  std::vector<uint8_t> rx;
  Clock::duration busy{};
  Clock::duration span{};  // from the first round's start to the last one's
  uint32_t late = 0;
  bool clock_idles_high = false;  // on the bus, after its last turn

  uint32_t Lane() const { return owner == kExpress ? ~queue : queue; }
  bool IsPlan() const { return !chore && !stream; }
  bool IsBrief() const { return IsPlan() && !series && plan.rounds == 1 && plan.wire_us < 30; }
  Clock::time_point Due(Hardware& hardware) const {
    return stream ? stream->trigger().Due(hardware) : due;
  }
  // Returns whether the job has ended.
  bool TakeTurn(Hardware& hardware);

 private:
  void RunRound(Hardware& hardware);
  bool ContinueSeries(Hardware& hardware);
};

using Jobs = std::vector<std::unique_ptr<Job>>;
