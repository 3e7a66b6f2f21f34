#include "hardware.h"

namespace {

// The mode belongs to the device and the clock's level to the bus, so another program may have
// changed either. After a pause this long, setting them again costs nothing that matters.
constexpr auto kModeLifetime = std::chrono::milliseconds(50);

template <typename Handles>
auto& Find(const Handles& handles, uint32_t handle) {
  const auto found = handles.find(handle);
  if (found == handles.end()) Fail(EBADF);
  return *found->second;
}

bool IdlesHigh(uint32_t mode) { return mode & SPI_CPOL; }

template <typename Line>
void Share(std::map<uint32_t, std::shared_ptr<Line>>& lines, uint32_t handle,
           const LineRequest& request) {
  for (const auto& [other, line] : lines) {
    if (line->request() == request) {
      lines[handle] = line;
      return;
    }
  }
  lines[handle] = std::make_shared<Line>(request);
}

const Transfer* FirstTransfer(const std::vector<Action>& actions) {
  for (const Action& action : actions) {
    if (!action.transfers.empty()) return &action.transfers.front();
    if (const Transfer* nested = FirstTransfer(action.actions)) return nested;
  }
  return nullptr;
}

}  // namespace

void Hardware::OpenDevice(uint32_t handle, const std::string& path) {
  devices_[handle] = std::make_unique<Spidev>(path);
}

void Hardware::OpenLine(uint32_t handle, const LineRequest& request) {
  Share(lines_, handle, request);
}

void Hardware::OpenInput(uint32_t handle, const LineRequest& request) {
  Share(inputs_, handle, request);
}

GpioInput* Hardware::FindInput(uint32_t handle) const {
  const auto found = inputs_.find(handle);
  return found == inputs_.end() ? nullptr : found->second.get();
}

GpioInput& Hardware::Input(uint32_t handle) const { return Find(inputs_, handle); }

void Hardware::Close(uint32_t handle) {
  // A device may write its mode as it closes.
  if (devices_.erase(handle) > 0) last_use_.reset();
  if (polarity_ && polarity_->chosen_by == handle) polarity_.reset();
  lines_.erase(handle);
  inputs_.erase(handle);
  priority.Withdraw(handle);
}

void Hardware::Run(uint32_t device, const Plan& plan, uint8_t* rx) {
  if (plan.actions.empty()) return;
  Round round{device, Find(devices_, device), plan, ModeFor(plan), plan.tx.data(), rx};
  // A lone trial must not leave its mode behind.
  if (plan.actions.size() == 1 && plan.actions[0].kind == Action::kTrial) {
    return Perform(plan.actions, round);
  }
  const Clock::time_point now = Clock::now();
  const bool mode_holds = last_use_ && last_use_->device == device &&
                          last_use_->mode == round.mode && now - last_use_->at < kModeLifetime;
  try {
    if (!mode_holds) round.device.SetMode(round.mode);
    if (plan.select_line) SettleClock(round);
    Perform(plan.actions, round);
    last_use_ = {device, round.mode, now};
  } catch (...) {
    last_use_.reset();
    clock_level_.reset();
    Deselect(round);
    throw;
  }
}

// A chip that takes either polarity keeps to the one that the bus has, for as long as the device
// that chose it is open.
uint32_t Hardware::ModeFor(const Plan& plan) const {
  return polarity_ && polarity_->is_high != IdlesHigh(plan.mode) ? plan.other_mode : plan.mode;
}

void Hardware::Perform(const std::vector<Action>& actions, Round& round) {
  for (const Action& action : actions) {
    cancellation_.Check();
    switch (action.kind) {
      case Action::kIoctl:
        Send(action.transfers, round);
        break;
      case Action::kSleep:
        cancellation_.Sleep(std::chrono::microseconds(action.value));
        break;
      case Action::kLine:
        Find(lines_, action.value).Set(action.level);
        break;
      case Action::kRelease:
        round.device.SetMode(round.mode);
        break;
      case Action::kTrial:
        round.device.Try(round.mode, action.value);
        break;
      case Action::kRepeat:
        for (uint32_t left = action.value; left > 0; left--) Perform(action.actions, round);
        break;
    }
  }
}

void Hardware::Send(const std::vector<Transfer>& transfers, Round& round) {
  message_.clear();
  for (const Transfer& transfer : transfers) {
    if (transfer.drops_reply && dropped_.size() < transfer.length) dropped_.resize(transfer.length);
  }
  for (const Transfer& transfer : transfers) {
    spi_ioc_transfer& out = message_.emplace_back();
    out.len = transfer.length;
    out.speed_hz = transfer.speed_hz;
    out.delay_usecs = transfer.delay_us;
    out.bits_per_word = transfer.bits_per_word;
    out.cs_change = transfer.cs_change;
    if (transfer.sends) {
      out.tx_buf = reinterpret_cast<uintptr_t>(round.tx);
      out.tx_nbits = transfer.lanes;
      round.tx += transfer.length;
    }
    if (transfer.receives) {
      out.rx_buf = reinterpret_cast<uintptr_t>(round.rx);
      out.rx_nbits = transfer.lanes;
      round.rx += transfer.length;
    }
    if (transfer.drops_reply) out.rx_buf = reinterpret_cast<uintptr_t>(dropped_.data());
  }
  round.device.Send(message_);
  const bool is_high = IdlesHigh(round.mode);
  clock_level_ = {is_high, Clock::now()};
  if (!polarity_ || polarity_->is_high != is_high) polarity_ = {is_high, round.handle};
}

// A controller moves its clock to a new idle level only as a message starts. A chip that our own
// line had already selected would take that for an edge, so one byte goes out to nobody first.
void Hardware::SettleClock(const Round& round) {
  const bool level_holds = clock_level_ && clock_level_->is_high == IdlesHigh(round.mode) &&
                           Clock::now() - clock_level_->at < kModeLifetime;
  if (level_holds) return;
  const Transfer* first = FirstTransfer(round.plan.actions);
  if (!first) return;
  const uint8_t zero = 0;
  Round idle{round.handle, round.device, round.plan, round.mode, &zero, nullptr};
  Send({{1, first->speed_hz, 0, 8, 1, true, false, false}}, idle);
}

// Each way of releasing is tried on its own: the device may be gone while its line is not.
void Hardware::Deselect(const Round& round) noexcept {
  try {
    if (round.plan.select_line)
      Find(lines_, round.plan.select_line).Set(round.plan.select_idle_level);
  } catch (const std::exception&) {
  }
  try {
    round.device.SetMode(round.mode);
  } catch (const std::exception&) {
  }
}
