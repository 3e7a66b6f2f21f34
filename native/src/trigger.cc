#include "trigger.h"

#include <algorithm>
#include <utility>

namespace {

// Beats that are due are made up for at once, and marked as late. After a longer hold-up that would
// only give a heap of samples of one moment, so they are counted as missed.
constexpr auto kCatchUp = std::chrono::milliseconds(50);

// A line that is stuck active is read ever more rarely: from 1 ms apart to 128.
constexpr auto kFirstRetry = std::chrono::milliseconds(1);
constexpr int kMaxDoublings = 7;

// A GPIO controller can lose an edge, and a chip that waits to be read then never gives another.
constexpr auto kLookEvery = std::chrono::seconds(1);
// An edge's event may still be on its way through the kernel when the level already shows it.
constexpr auto kEdgePatience = std::chrono::milliseconds(100);
// A line that was idle after so many reads in a row is taken to be so after each. That saves an
// ioctl a sample, and covers an edge that is lost during a read.
constexpr int kSureReleases = 16;

}  // namespace

Clock::time_point Metronome::Due(Hardware&) const {
  return start_ + std::chrono::duration_cast<Clock::duration>(period_ * beats_);
}

std::optional<Firing> Metronome::Fire(Hardware& hardware) {
  const Clock::time_point now = Clock::now();
  if (beats_ == 0) start_ = now;
  const Period behind = now - Due(hardware);
  const uint64_t missed = behind > kCatchUp ? behind / period_ : 0;
  beats_ += missed + 1;
  return Firing{now, missed, behind - period_ * missed > period_ / 2};
}

Clock::time_point EdgeTrigger::Due(Hardware& hardware) const {
  const GpioInput* input = hardware.FindInput(line_);
  // Another stream on the same line may have collected an edge that this one has yet to see.
  const bool has_news = !input || input->has_events() || input->edges() != seen_;
  return has_news ? Clock::time_point() : look_at_;
}

std::optional<Firing> EdgeTrigger::Fire(Hardware& hardware) {
  GpioInput& input = hardware.Input(line_);
  input.Collect();
  const uint64_t edges = input.edges() - seen_.value_or(input.edges());
  seen_ = input.edges();
  if (edges == 0) return Look(input);

  Expect(kIdle, input.last_edge() + kLookEvery);
  retries_ = 0;
  // A conversion that ended as the last read began may be the one which that read fetched. So may
  // one of the channel that it switched away from. If so, the line has gone idle.
  const bool is_data = kind_ == kData || kind_ == kUnlatched;
  const bool is_spent = is_data && input.last_edge() < read_ended_ && !input.IsActive();
  // The chip keeps only its latest result, so edges that have piled up get one read between them.
  if (kind_ != kInterrupt) missed_ += is_spent ? edges : edges - 1;
  if (is_spent) return std::nullopt;
  return Firing{input.last_edge(), std::exchange(missed_, 0), false};
}

// A line gives no edge if it was active before it was requested, if another chip holds it so, or
// if the edge was lost.
std::optional<Firing> EdgeTrigger::Look(GpioInput& input) {
  const Clock::time_point now = Clock::now();
  if (now < look_at_) return std::nullopt;
  if (!input.IsActive()) {
    Expect(kIdle, now + kLookEvery);
  } else if (level_ == kHeld) {
    Expect(kHeld, now + kLookEvery);
  } else if (level_ == kIdle) {
    Expect(kEdgeless, now + kEdgePatience);
  } else {
    // If it has only just become active, this read answers that edge.
    input.Collect();
    seen_ = input.edges();
    releases_ = 0;
    return Firing{now, std::exchange(missed_, 0), level_ == kEdgeless};
  }
  return std::nullopt;
}

void EdgeTrigger::Expect(Level level, Clock::time_point look_at) {
  level_ = level;
  look_at_ = look_at;
}

bool EdgeTrigger::Rearm(Hardware& hardware) {
  read_ended_ = Clock::now();
  GpioInput& input = hardware.Input(line_);
  // An edge's time is that of its interrupt, so even one just after the read may be from within.
  if (kind_ == kUnlatched) input.Collect();
  const bool is_sure = kind_ != kInterrupt && releases_ == kSureReleases;
  if (is_sure || !input.IsActive()) {
    releases_ = std::min(releases_ + 1, kSureReleases);
    Expect(kIdle, read_ended_ + kLookEvery);
  } else if (kind_ == kInterrupt) {
    Expect(kUnread, read_ended_ + kFirstRetry * (1 << retries_));
    retries_ = std::min(retries_ + 1, kMaxDoublings);
  } else {
    releases_ = 0;
    Expect(kHeld, read_ended_ + kLookEvery);
  }
  return kind_ != kUnlatched || input.edges() == seen_;
}
