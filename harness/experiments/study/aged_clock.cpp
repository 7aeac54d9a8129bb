#include "study/aged_clock.h"

#include <memory>
#include <utility>

#include "node/random.h"

namespace magpie::study {
namespace {

class AgedClock final : public core::Firmware {
 public:
  AgedClock(std::shared_ptr<core::Firmware> firmware, core::Duration age)
      : firmware_(std::move(firmware)), age_(age) {}

  void handle(const core::Event& event, core::Commands& commands) override {
    core::Event aged = event;
    aged.now = event.now + age_;
    aged.stamp = event.stamp + age_;
    if (event.flicker_edge) aged.flicker_edge = *event.flicker_edge + age_;
    firmware_->handle(aged, commands);
    if (commands.alarm != core::kNever) commands.alarm = commands.alarm - age_;
  }
  [[nodiscard]] core::Status status() const override { return firmware_->status(); }
  [[nodiscard]] std::optional<core::NetworkTime> network_time(core::LocalTime now) const override {
    return firmware_->network_time(now + age_);
  }

 private:
  std::shared_ptr<core::Firmware> firmware_;
  core::Duration age_;
};

}  // namespace

void age_clocks(std::vector<node::DeviceSpec>& devices) {
  for (node::DeviceSpec& device : devices) {
    const core::Duration age{
        Random(device.seed, device.config.id.value, "clock age").between(0, core::seconds(86'400).us)};
    device.firmware = [build = device.firmware,
                       age](const core::Config& config) -> std::shared_ptr<core::Firmware> {
      return std::make_shared<AgedClock>(build(config), age);
    };
  }
}

}  // namespace magpie::study
