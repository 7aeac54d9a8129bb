// Runs the many small emulations of a study, on several threads, with results that do not depend on them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "manifest/manifest.h"
#include "run/hooks.h"

namespace magpie::study {

/// A manifest, as the `--set` arguments that make it from the defaults.
class Setup {
 public:
  Setup(std::initializer_list<std::string> assignments) : assignments_(assignments) {}

  [[nodiscard]] Setup with(const std::string& key, const std::string& value) const;
  [[nodiscard]] Setup with(const std::string& key, double value, const std::string& unit = "") const;
  [[nodiscard]] Setup with(const Setup& more) const;
  [[nodiscard]] manifest::Manifest load() const;

 private:
  std::vector<std::string> assignments_;
};

struct Interrupted : std::runtime_error {
  Interrupted() : std::runtime_error("interrupted") {}
};

struct LabOptions {
  bool quick = false;
  unsigned jobs = 1;
  std::uint64_t seed = 1;  ///< Of each point's first trial.
  std::filesystem::path
      measurements;  ///< The folder of tables for the `measured` study, which is left out without one.
};

/// See aged_clock.h. `magpie run` starts clocks from zero.
enum class Clocks : std::uint8_t { from_zero, aged };

class Lab {
 public:
  struct Breach {
    std::string what;
    std::string manifest;  ///< As YAML.
  };

  explicit Lab(LabOptions options) : options_(std::move(options)) {}

  [[nodiscard]] const LabOptions& options() const { return options_; }
  template <typename T>
  [[nodiscard]] T size(T full, T quick) const {
    return options_.quick ? quick : full;
  }
  /// The paper's ten.
  [[nodiscard]] std::size_t seeds() const { return size<std::size_t>(10, 2); }

  /// Calls `trial` with each of `count` seeds. Throws Interrupted after a signal.
  template <typename Trial>
  auto repeat(std::size_t count, Trial trial) {
    std::vector<decltype(trial(options_.seed))> results(count);
    for_each(count, [&](std::size_t i) { results[i] = trial(options_.seed + i); });
    return results;
  }
  /// Calls `trial` with `count` copies of a manifest that differ in their seed.
  template <typename Trial>
  auto repeat(const manifest::Manifest& base, std::size_t count, Trial trial) {
    return repeat(count, [&](std::uint64_t seed) {
      manifest::Manifest seeded = base;
      seeded.seed = seed;
      return trial(seeded);
    });
  }

  /// From any thread. Throws if the run breaks, and keeps count of those that breach an invariant.
  run::Result emulate(const manifest::Manifest& manifest, run::Hooks hooks,
                      Clocks clocks = Clocks::from_zero);

  [[nodiscard]] std::uint64_t emulations() const { return emulations_; }
  [[nodiscard]] double simulated_s() const { return static_cast<double>(simulated_ms_) / 1e3; }
  [[nodiscard]] std::uint64_t violations() const { return violations_; }
  [[nodiscard]] const std::optional<Breach>& first_breach() const { return first_breach_; }

 private:
  void for_each(std::size_t count, const std::function<void(std::size_t)>& work) const;

  LabOptions options_;
  std::mutex mutex_;
  std::uint64_t emulations_ = 0, simulated_ms_ = 0, violations_ = 0;
  std::optional<Breach> first_breach_;
};

}  // namespace magpie::study
