// A reading as a gateway gives it: in JSON, in InfluxDB's line protocol, and as rows of the tables.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "collect/packet.h"
#include "collect/tables.h"
#include "manifest/manifest.h"

namespace magpie::collect {

class Formats {
 public:
  /// Without a manifest, readings have no label, group or unit.
  Formats() = default;
  explicit Formats(const manifest::Manifest& site);

  [[nodiscard]] std::string json(const Packet& packet, const core::Reading& reading) const;
  [[nodiscard]] std::string influx_line(const Packet& packet, const core::Reading& reading) const;

  /// Those of a single sink's tables, and then further columns.
  static Tables::Rows headers();
  static std::string received_row(const Packet& packet);
  [[nodiscard]] std::string reading_row(const Packet& packet, const core::Reading& reading) const;

 private:
  // What the manifest does not give is empty.
  struct Sensor {
    std::string quantity, unit;
    double scale = 1, offset = 0;

    [[nodiscard]] std::optional<double> measurement(std::uint16_t value) const;
  };
  struct Reporter {
    std::string label, group;
    std::array<Sensor, 1 + core::FurtherValues::kMost> sensors;  ///< One for each value of a reading.
  };

  [[nodiscard]] const Reporter& source_of(const Packet& packet) const;

  std::vector<Reporter> reporters_;  ///< By ID.
};

/// What each line of that protocol starts with.
inline constexpr std::string_view kInfluxLineStart = "magpie,source=";

}  // namespace magpie::collect
