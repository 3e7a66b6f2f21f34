#pragma once

#include <optional>

#include "hardware.h"

// The C++ twins of Probe and PlannedSeries in nodes/lib/plan/plan.ts, which says what they mean.

struct Probe {
  Plan plan;
  std::vector<uint8_t> expect;
  std::vector<uint8_t> mask;

  bool Passes(Hardware& hardware, uint32_t device) const {
    std::vector<uint8_t> reply(plan.rx_length);
    hardware.Run(device, plan, reply.data());
    for (size_t at = 0; at < reply.size(); at++) {
      if ((reply[at] ^ expect[at]) & mask[at]) return false;
    }
    return true;
  }
};

struct Series {
  std::vector<uint8_t> records;
  std::optional<Probe> only_if;
  Probe until;
  Clock::duration limit;

  // The end of the last round, while `until` has yet to pass.
  std::optional<Clock::time_point> waiting_since;
};
