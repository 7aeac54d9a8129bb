#include "study/lab.h"

#include <fmt/core.h>

#include <array>
#include <atomic>
#include <future>

#include "manifest/load.h"
#include "run/emulate.h"
#include "run/interrupt.h"
#include "shard/worker.h"
#include "study/aged_clock.h"

namespace magpie::study {

Setup Setup::with(const std::string& key, const std::string& value) const {
  return with({key + "=" + value});
}

Setup Setup::with(const std::string& key, double value, const std::string& unit) const {
  return with(key, fmt::format("{:.6g}{}", value, unit));
}

Setup Setup::with(const Setup& more) const {
  Setup both = *this;
  both.assignments_.insert(both.assignments_.end(), more.assignments_.begin(), more.assignments_.end());
  return both;
}

manifest::Manifest Setup::load() const {
  return manifest::load_text("{name: study, duration: 1h, reporters: 1}", ".", {.overrides = assignments_});
}

void Lab::for_each(std::size_t count, const std::function<void(std::size_t)>& work) const {
  std::atomic<std::size_t> next = 0;
  const auto serve = [&] {
    for (std::size_t i = next++; i < count; i = next++) {
      if (run::interrupted()) throw Interrupted();
      work(i);
    }
  };
  std::vector<std::future<void>> others;
  while (others.size() + 1 < std::min<std::size_t>(options_.jobs, count))
    others.push_back(std::async(std::launch::async, serve));
  serve();
  for (std::future<void>& other : others) other.get();
}

run::Result Lab::emulate(const manifest::Manifest& manifest, run::Hooks hooks, Clocks clocks) {
  run::StopOnInterrupt on_interrupt;
  hooks.controls.push_back(&on_interrupt);
  std::vector<node::DeviceSpec> devices = run::device_specs(manifest);
  if (clocks == Clocks::aged) age_clocks(devices);
  node::Worker worker(std::move(devices), 1);
  run::Result result = run::emulate(manifest, std::array<node::Shard*, 1>{&worker}, hooks);
  if (result.ending == run::Ending::interrupted) throw Interrupted();
  if (result.ending == run::Ending::broken) throw std::runtime_error("an emulation broke: " + result.error);

  const std::scoped_lock lock(mutex_);
  ++emulations_;
  simulated_ms_ += result.simulated / std::chrono::milliseconds{1};
  violations_ += result.violations.count;
  if (!first_breach_ && !result.violations.first.empty()) {
    const checker::Violation& first = result.violations.first.front();
    first_breach_ = {fmt::format("{}: at {:.3f} s, device {} {}", name(first.rule), to_seconds(first.time),
                                 first.device.value, first.what),
                     manifest::to_yaml(manifest)};
  }
  return result;
}

}  // namespace magpie::study
