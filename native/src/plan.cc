#include "plan.h"

namespace {

// With 512 transfers the ioctl's size field wraps to 0, and the kernel sends nothing.
constexpr uint32_t kMaxTransfers = 511;
constexpr uint32_t kMaxBytes = 64 << 20;
constexpr int kMaxDepth = 4;
// The first word is the mode, with the bits in which the other mode differs from here up.
constexpr int kOtherModeShift = 30;

enum Reply : uint32_t { kNone, kKept, kDropped };

struct Size {
  uint64_t tx = 0;
  uint64_t rx = 0;
  double us = 0;

  void Add(const Size& other, uint32_t times) {
    tx += other.tx * times;
    rx += other.rx * times;
    us += other.us * times;
    Require(tx <= kMaxBytes && rx <= kMaxBytes, "the plan moves too many bytes");
  }
};

class Reader {
 public:
  Reader(const uint32_t* words, size_t count) : words_(words), left_(count) {}

  bool AtEnd() const { return left_ == 0; }

  uint32_t Next(uint32_t min = 0, uint32_t max = UINT32_MAX) {
    Require(!AtEnd(), "the plan is cut short");
    left_--;
    const uint32_t word = *words_++;
    Require(word >= min && word <= max, "the plan holds a value out of range");
    return word;
  }

  void ReadActions(std::vector<Action>& actions, Size& size, int depth) {
    Require(depth <= kMaxDepth, "the plan is nested too deeply");
    const uint32_t count = Next();
    Require(count <= left_, "the plan is cut short");
    actions.resize(count);
    for (Action& action : actions) ReadAction(action, size, depth);
  }

 private:
  void ReadAction(Action& action, Size& size, int depth) {
    action.kind = static_cast<Action::Kind>(Next(0, Action::kRepeat));
    action.transfers.clear();
    action.actions.clear();
    switch (action.kind) {
      case Action::kIoctl:
        action.transfers.resize(Next(1, kMaxTransfers));
        for (Transfer& transfer : action.transfers) transfer = NextTransfer(size);
        break;
      case Action::kSleep:
        action.value = Next();
        size.us += action.value;
        break;
      case Action::kLine:
        action.value = Next();
        action.level = Next(0, 1);
        break;
      case Action::kRelease:
        break;
      case Action::kTrial:
        action.value = Next(1, 32);
        break;
      case Action::kRepeat: {
        Size body;
        action.value = Next(1, kMaxBytes);
        ReadActions(action.actions, body, depth + 1);
        size.Add(body, action.value);
        break;
      }
    }
  }

  Transfer NextTransfer(Size& size) {
    Transfer transfer;
    transfer.length = Next(1, kMaxBytes);
    transfer.speed_hz = Next(1);
    transfer.delay_us = Next(0, UINT16_MAX);
    transfer.bits_per_word = Next(1, 32);
    transfer.lanes = Next(1, 4);
    transfer.sends = Next(0, 1);
    const uint32_t reply = Next(0, kDropped);
    transfer.receives = reply == kKept;
    transfer.drops_reply = reply == kDropped;
    transfer.cs_change = Next(0, 1);
    size.Add({transfer.sends, transfer.receives, 8e6 / transfer.speed_hz}, transfer.length);
    size.us += transfer.delay_us;
    return transfer;
  }

  const uint32_t* words_;
  size_t left_;
};

}  // namespace

Plan ReadPlan(const uint32_t* words, size_t word_count, const uint8_t* tx, size_t tx_length,
              Plan spare) {
  Reader reader(words, word_count);
  Plan plan;
  plan.actions = std::move(spare.actions);
  plan.tx = std::move(spare.tx);
  Size size;
  const uint32_t modes = reader.Next();
  plan.mode = modes % (1U << kOtherModeShift);
  plan.other_mode = plan.mode ^ (modes >> kOtherModeShift);
  plan.select_line = reader.Next();
  plan.select_idle_level = reader.Next(0, 1);
  plan.rounds = reader.Next(1);
  reader.ReadActions(plan.actions, size, 0);
  Require(reader.AtEnd(), "the plan has words left over");
  Require(size.tx == tx_length, "the plan and its bytes differ in length");
  Require(size.rx * plan.rounds <= kMaxBytes, "the plan receives too many bytes");
  plan.tx.assign(tx, tx + tx_length);
  plan.rx_length = size.rx;
  plan.wire_us = size.us;
  return plan;
}
