#pragma once

#include <map>
#include <memory>
#include <optional>

#include "cancellation.h"
#include "gpio.h"
#include "plan.h"
#include "priority.h"
#include "spidev.h"

// The open devices and lines of one bus, under handles that JavaScript chooses.
// Only the bus's thread touches it.
class Hardware {
 public:
  explicit Hardware(Cancellation& cancellation) : cancellation_(cancellation) {}

  void OpenDevice(uint32_t handle, const std::string& path);
  // Equal requests share one line, since the kernel gives a line out once, even to one process.
  void OpenLine(uint32_t handle, const LineRequest& request);
  void OpenInput(uint32_t handle, const LineRequest& request);
  void Close(uint32_t handle);

  // After the last message that was sent.
  bool clock_idles_high() const { return polarity_ && polarity_->is_high; }
  bool has_inputs() const { return !inputs_.empty(); }
  // For a handle that is not open, the first gives null and the second fails with EBADF.
  GpioInput* FindInput(uint32_t handle) const;
  GpioInput& Input(uint32_t handle) const;

  // Runs one round of a plan. However that ends, no chip is left selected.
  void Run(uint32_t device, const Plan& plan, uint8_t* rx);

  Priority priority;

 private:
  struct Round {
    const uint32_t handle;
    const Spidev& device;
    const Plan& plan;
    const uint32_t mode;
    const uint8_t* tx;
    uint8_t* rx;
  };

  struct LastUse {
    uint32_t device;
    uint32_t mode;
    Clock::time_point at;
  };

  struct ClockLevel {
    bool is_high;
    Clock::time_point at;
  };

  struct Polarity {
    bool is_high;
    uint32_t chosen_by;  // a device
  };

  uint32_t ModeFor(const Plan& plan) const;
  void Perform(const std::vector<Action>& actions, Round& round);
  void Send(const std::vector<Transfer>& transfers, Round& round);
  void SettleClock(const Round& round);
  void Deselect(const Round& round) noexcept;

  Cancellation& cancellation_;
  std::map<uint32_t, std::unique_ptr<Spidev>> devices_;
  std::map<uint32_t, std::shared_ptr<GpioLine>> lines_;
  std::map<uint32_t, std::shared_ptr<GpioInput>> inputs_;
  std::optional<LastUse> last_use_;
  std::optional<ClockLevel> clock_level_;
  std::optional<Polarity> polarity_;
  std::vector<spi_ioc_transfer> message_;
  std::vector<uint8_t> dropped_;
};
