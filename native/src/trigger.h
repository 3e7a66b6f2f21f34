#pragma once

#include <optional>

#include "hardware.h"

using Period = std::chrono::duration<double, std::nano>;

struct Firing {
  Clock::time_point at;
  uint64_t missed;  // turns that should have come before this one
  bool late;
};

// Decides when a stream reads. nodes/lib/sim/triggers.ts does the same for the simulator.
class Trigger {
 public:
  virtual ~Trigger() = default;

  // When Fire is next worth calling.
  virtual Clock::time_point Due(Hardware& hardware) const = 0;
  // Nothing if there is nothing to read after all.
  virtual std::optional<Firing> Fire(Hardware& hardware) = 0;
  // The read has ended. Returns whether what it received can be trusted.
  virtual bool Rearm(Hardware&) { return true; }
  // The handle of the line whose edges can bring Due forward, or 0.
  virtual uint32_t line() const { return 0; }
};

// Beats against absolute deadlines, so that one late read does not delay all the others.
class Metronome : public Trigger {
 public:
  explicit Metronome(Period period) : period_(period) {}

  Clock::time_point Due(Hardware&) const override;
  std::optional<Firing> Fire(Hardware& hardware) override;

 private:
  const Period period_;
  Clock::time_point start_;
  uint64_t beats_ = 0;
};

class EdgeTrigger : public Trigger {
 public:
  // See ReadyKind in nodes/lib/device/stream-request.ts.
  enum Kind : uint32_t { kPulse, kData, kUnlatched, kInterrupt };

  EdgeTrigger(uint32_t line, Kind kind) : line_(line), kind_(kind) {}

  Clock::time_point Due(Hardware& hardware) const override;
  std::optional<Firing> Fire(Hardware& hardware) override;
  bool Rearm(Hardware& hardware) override;
  uint32_t line() const override { return line_; }

 private:
  // What is known of the line since the last read.
  enum Level {
    kUnread,   // if it is active, that asks for a read
    kHeld,     // it has stayed active, as some lines do, and so asks for nothing
    kIdle,     // it has been idle, so it cannot be active without an edge
    kEdgeless  // it has been found active all the same
  };

  std::optional<Firing> Look(GpioInput& input);
  void Expect(Level level, Clock::time_point look_at);

  const uint32_t line_;
  const Kind kind_;
  std::optional<uint64_t> seen_;  // the line's count of edges, from the first turn on
  uint64_t missed_ = 0;
  Level level_ = kUnread;
  Clock::time_point look_at_;  // when to look at the level, unless an edge comes first
  int releases_ = 0;           // how many reads in a row have left the line idle
  Clock::time_point read_ended_;
  int retries_ = 0;
};
