#include "capture/function_energy.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <stdexcept>

#include "flashed/code_meter.h"
#include "manifest/image_keys.h"
#include "results/csv_cell.h"
#include "run/emulate.h"
#include "shard/worker.h"
#include "text/quantity.h"

namespace magpie::capture {
namespace {

/// Reads one device's meters at both ends of a span, and ends the run there.
class SpanReader final : public run::Observer, public run::Control {
 public:
  SpanReader(NodeId device, TrueTime from, TrueTime to) : device_(device), ends_{from, to, kEndOfTime} {}

  [[nodiscard]] TrueTime next_snapshot(TrueTime /*now*/) const override { return ends_[readings_.size()]; }

  void on_snapshot(TrueTime time, std::span<const node::DeviceSnapshot> devices) override {
    if (time >= ends_[readings_.size()])
      readings_.push_back(*std::ranges::find(devices, device_, &node::DeviceSnapshot::device));
  }

  TrueTime before_window(run::Emulation& emulation, TrueTime horizon) override {
    if (readings_.size() == 2) emulation.stop(run::Ending::stopped);
    return horizon;
  }

  [[nodiscard]] Energy consumed(std::size_t use) const {
    return readings_.at(1).consumed[use] - readings_.at(0).consumed[use];
  }

 private:
  NodeId device_;
  std::array<TrueTime, 3> ends_;
  std::vector<node::DeviceSnapshot> readings_;
};

const board::Image& image_with_symbols(const manifest::Manifest& manifest, NodeId device) {
  const auto& own = manifest.devices[device.value].image;
  if (!own) {
    throw text::InputError({"--device"}, fmt::format("device {} runs no flash image", device.value),
                           "give it an 'image', or see its energy by use in summary.json");
  }
  if (own->file->image.functions().empty()) {
    throw text::InputError({own->file->path.string()}, "this file does not name its functions",
                           "give the device the .elf file, and do not strip it");
  }
  return own->file->image;
}

std::vector<std::uint32_t> regions_of(const board::Image& image) {
  std::set<std::uint32_t> starts{0};
  for (const board::Elf::Function& function : image.functions())
    starts.insert({function.start, function.end});
  return {starts.begin(), starts.end()};
}

Energy sum_of(const std::vector<EnergyRow>& rows) {
  Energy sum;
  for (const EnergyRow& row : rows) sum += row.energy;
  return sum;
}

}  // namespace

std::vector<EnergyRow> energy_by_function(const manifest::Manifest& manifest, NodeId device, TrueTime from,
                                          TrueTime to) {
  const board::Image& image = image_with_symbols(manifest, device);
  const std::vector<std::uint32_t> starts = regions_of(image);
  flashed::CodeMeter meter(starts, from, to);
  std::vector<node::DeviceSpec> devices = run::device_specs(manifest);
  devices[device.value].machine.target<flashed::Program>()->meter = &meter;
  node::Worker worker(std::move(devices), 1);
  SpanReader span(device, from, to);
  const run::Result result = run::emulate(manifest, std::array<node::Shard*, 1>{&worker},
                                          {.observers = {&span}, .controls = {&span}});
  if (result.ending == run::Ending::broken) throw std::runtime_error(result.error);

  const flashed::CodeMeter::Accounts& accounts = meter.close();
  std::map<std::string, flashed::Spending> by_name{{"(DEEPSTOP)", accounts.deepstop},
                                                   {"(boot ROM)", accounts.boot_rom}};
  for (std::size_t region = 0; region < starts.size(); ++region) {
    const std::string name = image.function_at(starts[region]);
    by_name[name.empty() ? "(code without a name)" : name] += accounts.regions[region];
  }
  std::vector<EnergyRow> rows;
  rows.reserve(by_name.size() + node::kEnergyUses);
  for (const auto& [name, spent] : by_name)
    rows.push_back({name, spent.running, spent.waiting, spent.total(), spent.radio});
  using node::EnergyUse;
  for (const EnergyUse beside_the_code : {EnergyUse::wur_listen, EnergyUse::clock, EnergyUse::conversion,
                                          EnergyUse::charger, EnergyUse::resistance}) {
    const auto use = static_cast<std::size_t>(beside_the_code);
    rows.push_back({.name = fmt::format("({})", run::kEnergyUseNames[use]), .energy = span.consumed(use)});
  }
  std::erase_if(rows, [](const EnergyRow& row) { return row.energy == Energy{}; });
  std::ranges::stable_sort(rows, std::greater{}, &EnergyRow::energy);
  return rows;
}

std::string as_table(const std::vector<EnergyRow>& rows) {
  const auto joules = [](Energy energy) {
    return energy == Energy{} ? "" : text::describe(energy.joules(), text::Dimension::energy);
  };
  const auto seconds = [](Nanos time) {
    return time == Nanos{} ? "" : text::describe(to_seconds(time), text::Dimension::time);
  };
  std::string table;
  const auto add_line = [&](const auto&... cells) {
    fmt::format_to(std::back_inserter(table), "{:>10} {:>7} {:>10} {:>10} {:>10}  {}\n", cells...);
  };
  const Energy all = sum_of(rows);
  add_line("energy", "share", "radio", "running", "waiting", "function");
  for (const EnergyRow& row : rows) {
    add_line(joules(row.energy), fmt::format("{:.1f} %", 100 * row.energy.joules() / all.joules()),
             joules(row.radio), seconds(row.running), seconds(row.waiting), row.name);
  }
  add_line(text::describe(all.joules(), text::Dimension::energy), "", "", "", "", "in all");
  return table;
}

std::string as_csv(const std::vector<EnergyRow>& rows) {
  std::string table = "function,energy_j,radio_j,running_s,waiting_s\n";
  for (const EnergyRow& row : rows) {
    fmt::format_to(std::back_inserter(table), "{},{:.12g},{:.12g},{:.9f},{:.9f}\n", run::csv_cell(row.name),
                   row.energy.joules(), row.radio.joules(), to_seconds(row.running), to_seconds(row.waiting));
  }
  return table;
}

}  // namespace magpie::capture
