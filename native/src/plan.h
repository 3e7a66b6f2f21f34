#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <vector>

// The C++ twin of nodes/lib/plan/plan.ts, which says what each part means.

struct Transfer {
  uint32_t length;
  uint32_t speed_hz;
  uint16_t delay_us;
  uint8_t bits_per_word;
  uint8_t lanes;
  bool sends;
  bool receives;
  bool cs_change;
  bool drops_reply = false;
};

struct Action {
  enum Kind : uint32_t { kIoctl, kSleep, kLine, kRelease, kTrial, kRepeat };

  Kind kind;
  uint32_t value = 0;  // microseconds, a line's handle, bits, or times, by kind
  bool level = false;
  std::vector<Transfer> transfers;
  std::vector<Action> actions;
};

struct Plan {
  uint32_t mode = 0;
  uint32_t other_mode = 0;   // the same as mode, where there is no choice
  uint32_t select_line = 0;  // 0 where the kernel drives chip select
  bool select_idle_level = false;
  uint32_t rounds = 1;
  std::vector<Action> actions;
  std::vector<uint8_t> tx;
  size_t rx_length = 0;  // of one round
  double wire_us = 0;    // likewise
};

inline void Require(bool condition, const char* fault) {
  if (!condition) throw std::invalid_argument(fault);
}

// Reads what nodes/lib/linux/program.ts writes, and copies tx. Throws std::invalid_argument
// unless the transfers use up exactly tx, so running a plan needs no further bounds checks.
// Of `spare`, only the memory is used.
Plan ReadPlan(const uint32_t* words, size_t word_count, const uint8_t* tx, size_t tx_length,
              Plan spare);
