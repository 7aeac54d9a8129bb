// Boards on a bench, running the images that `./dev firmware` ships.
#pragma once

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cstring>
#include <functional>
#include <string>
#include <vector>

#include "board/provision.h"
#include "board/sink_log.h"
#include "chip/bench.h"
#include "manifest/load.h"
#include "stm32wl33/diagnostics.h"
#include "stm32wl33/memory_map.h"

namespace magpie::chip {

using namespace std::chrono_literals;

inline board::Image shipped_image(const std::string& role) {
  return board::Image(fmt::format("{}/magpie-{}.elf", MAGPIE_IMAGE_DIR, role));
}

inline manifest::Manifest silicon_manifest(int reporters, const std::string& rest = "duration: 1h") {
  return manifest::load_text(
      fmt::format("{{reporters: {}, hardware: {{profile: silicon}}, {}}}", reporters, rest));
}

/// A board with its image, provisioned as a user would do it.
struct Device {
  Device(Bench& bench, std::uint16_t id, std::uint16_t reporters,
         const std::vector<std::string>& settings = {})
      : image(provisioned(id, reporters, settings)), board(bench.add(image.flash())) {
    board.wake_receiver.latency = silicon_manifest(1).hardware.wur_response - BoardModel::kWakeUpTime;
  }

  static board::Image provisioned(std::uint16_t id, std::uint16_t reporters,
                                  const std::vector<std::string>& settings) {
    board::Image shipped = shipped_image(id == 0 ? "sink" : "reporter");
    const manifest::Manifest manifest = board::silicon_manifest(reporters, settings);
    board::provision(shipped,
                     {.id = id, .reporters = reporters, .manifest = settings.empty() ? nullptr : &manifest});
    return shipped;
  }

  [[nodiscard]] std::uint32_t address(const std::string& symbol) const {
    return image.elf().symbols.at(symbol).address;
  }

  [[nodiscard]] Diagnostics diagnostics() const {
    Diagnostics copy{};
    std::memcpy(&copy, board.cortex.memory(address("magpie_diagnostics"), sizeof(copy)).data(), sizeof(copy));
    return copy;
  }

  [[nodiscard]] std::uint32_t stack_used() const {
    return address("magpie_stack_top") - board.cortex.end_of_paint(address("magpie_stack_bottom"));
  }

  /// The whole lines on its UART, each of which must be sound.
  [[nodiscard]] std::vector<board::LogEntry> log() const {
    std::vector<std::string_view> lines = text::split(board.uart.output, '\n');
    if (!lines.empty()) lines.pop_back();
    std::vector<board::LogEntry> entries;
    for (const std::string_view line : lines) {
      const auto entry = board::parse_log_line(line);
      EXPECT_TRUE(entry) << line;
      if (entry) entries.push_back(*entry);
    }
    return entries;
  }

  board::Image image;
  BoardModel& board;
};

/// Returns whether `done` came to hold within the limit.
inline bool run_to(Bench& bench, Nanos limit, Nanos step, const std::function<bool()>& done) {
  for (const Nanos end = bench.now() + limit; !done(); bench.run_for(step)) {
    if (bench.now() >= end) return false;
  }
  return true;
}

}  // namespace magpie::chip
