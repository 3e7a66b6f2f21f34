#include "job.h"

#include <algorithm>

namespace {

// A busy chip is asked again after a sixteenth of the time that it has taken so far, or after this.
constexpr Clock::duration kMinPollGap = std::chrono::microseconds(100);

}  // namespace

bool Job::TakeTurn(Hardware& hardware) {
  try {
    if (chore) {
      chore(hardware);
      return true;
    }
    if (stream) {
      stream->TakeTurn(hardware);
      return false;
    }
    if (series) return ContinueSeries(hardware);
    RunRound(hardware);
    return rounds_done == plan.rounds;
  } catch (const std::system_error& failure) {
    error = failure.code().value();
  } catch (const std::bad_alloc&) {
    error = ENOMEM;
  }
  return true;
}

void Job::RunRound(Hardware& hardware) {
  const Clock::time_point start = Clock::now();
  if (rounds_done == 0) {
    started = start;
    rx.resize(plan.rx_length * plan.rounds);
  } else if (period.count() > 0 && start - due > period / 2) {
    late++;
  }
  hardware.Run(queue, plan, rx.data() + plan.rx_length * rounds_done);
  rounds_done++;
  span = start - started;
  busy += Clock::now() - start;
  // Counted from the first round, so that one late round does not delay all the others.
  due = started + std::chrono::duration_cast<Clock::duration>(period * rounds_done);
}

// One turn: a round and a first look at the chip, or another look. Returns whether all is done.
bool Job::ContinueSeries(Hardware& hardware) {
  if (!series->waiting_since) {
    if (rounds_done == 0 && series->only_if && !series->only_if->Passes(hardware, queue)) {
      return true;
    }
    const size_t length = series->records.size() / plan.rounds;
    std::copy_n(series->records.begin() + length * rounds_done, length, plan.tx.end() - length);
    RunRound(hardware);
    series->waiting_since = Clock::now();
  }
  // Taken before the look, or a thread that was kept waiting would blame the chip.
  const Clock::duration waited = Clock::now() - *series->waiting_since;
  if (series->until.Passes(hardware, queue)) {
    series->waiting_since.reset();
    return rounds_done == plan.rounds;
  }
  if (waited > series->limit) Fail(ETIME);
  due = Clock::now() + std::max(waited / 16, kMinPollGap);
  return false;
}
