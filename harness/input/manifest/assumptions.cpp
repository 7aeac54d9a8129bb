#include "manifest/assumptions.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "manifest/part_keys.h"
#include "text/yaml.h"

namespace magpie::manifest {
namespace {

class Assumptions {
 public:
  explicit Assumptions(const Manifest& manifest) : manifest_(manifest) {}

  std::vector<Assumption> list() {
    const Device* previous = nullptr;
    for (const Device& device : manifest_.devices) {
      if (std::holds_alternative<node::AlwaysReady>(device.harvest)) continue;
      for (const node::Harvest& each : node::sources_of({device.harvest, device.exposure})) {
        if (const auto* cells = std::get_if<node::CellHarvest>(&each.source)) add_cell(*cells);
      }
      if (device.climate.temperature.steps)
        add({"store", "leakage against temperature", "", "It doubles with every 10 K"});
      const bool is_alike = previous != nullptr && previous->hardware == device.hardware &&
                            previous->fitting == device.fitting &&
                            node::has_generator(previous->harvest) == node::has_generator(device.harvest);
      previous = &device;
      if (is_alike) continue;
      if (node::has_generator(device.harvest)) add_charger(device);
      add_store(device);
    }
    for (const auto& [key, part] : manifest_.parts) {
      if (key.first == catalogue::Kind::building || key.first == catalogue::Kind::wall)
        add_marked(key, [](std::string_view) { return true; });
    }
    if (std::ranges::find(profiles(), manifest_.profile, &Profile::name)->is_the_chip)
      add({"stm32wl33", "currents and times", "",
           "ST's data sheet was not at hand, and no board has been measured"});
    return std::move(found_);
  }

 private:
  void add(Assumption assumption) {
    const auto is_same = [&](const Assumption& other) {
      return other.part == assumption.part && other.figure == assumption.figure;
    };
    if (std::ranges::none_of(found_, is_same)) found_.push_back(std::move(assumption));
  }

  void add_marked(const catalogue::PartKey& key, const std::function<bool(std::string_view)>& matters) {
    for (const catalogue::Part::Figures& figures : manifest_.parts.at(key).figures) {
      if (figures.mark != catalogue::Mark::assumed) continue;
      for (const text::Value& figure : figures.values.entries()) {
        if (figure.key == "kind" || !matters(figure.key)) continue;
        add({key.second, figure.key, figure.key == "curves" ? "" : text::to_flow_yaml(figure),
             figures.source});
      }
    }
  }

  void add_cell(const node::CellHarvest& cells) {
    const node::Cell& cell = *cells.panel.cell;
    const double dimmest = cell.curves.front().light_lx;
    const double brightest = cell.curves.back().light_lx;
    const bool beyond = cells.recorded || cells.light_lx < dimmest || cells.light_lx > brightest;
    add_marked({catalogue::Kind::cell, cell.name}, [&](std::string_view key) {
      return key == "area" ? cells.panel.area_m2 > 0 : key != "voltage_slope" || beyond;
    });
    if (!beyond) return;
    add({cell.name, "curves in other light", "",
         fmt::format(
             "They are known {}. Beyond that the current follows the light, and the voltage its logarithm",
             dimmest == brightest ? fmt::format("at {:g} lx", dimmest)
                                  : fmt::format("from {:g} to {:g} lx", dimmest, brightest))});
  }

  void add_charger(const Device& device) {
    if (device.fitting.charger.empty()) {
      if (device.hardware.charger == node::Charger{})
        add({"direct", "drop", "0V",
             "No charger is named. In the dark a real cell then drains the store, which is not modelled"});
      return;
    }
    const catalogue::PartKey key{catalogue::Kind::charger, device.fitting.charger};
    node::Charger own = device.hardware.charger;
    node::Charger listed = read_charger(manifest_.parts.at(key).values());
    const text::Value own_figures = write_fields(charger_fields(own));
    const text::Value listed_figures = write_fields(charger_fields(listed));
    add_marked(key, [&](std::string_view figure) {
      const text::Value* value = own_figures.find(figure);
      return value != nullptr && value->scalar == listed_figures.require(figure, "").scalar;
    });
  }

  void add_store(const Device& device) {
    const node::Hardware& own = device.hardware;
    const std::string& name = device.fitting.store.part;
    if (name.empty()) {
      const node::Hardware& usual =
          std::ranges::find(profiles(), manifest_.profile, &Profile::name)->hardware;
      if (own.leakage == usual.leakage)
        add({"store", "leakage", text::format_quantity(own.leakage.value, text::Dimension::current),
             "The profile's, as no part is named"});
      return;
    }
    const catalogue::PartKey key{catalogue::Kind::store, name};
    const StoreFigures listed = read_store(manifest_.parts.at(key), device.fitting.store);
    add_marked(key, [&](std::string_view figure) {
      return (figure == "capacitance" && own.capacitance == listed.capacitance) ||
             (figure == "leakage" && own.leakage == listed.leakage) ||
             (figure == "esr" && own.esr == listed.esr) ||
             (figure == "tolerance" && own.tolerance == listed.tolerance);
    });
    if (own.capacitance != listed.capacitance && (own.leakage == listed.leakage || own.esr == listed.esr)) {
      add({name, "leakage and esr at another capacitance",
           text::format_quantity(own.capacitance.value, text::Dimension::capacitance),
           "The manifest changes the capacitance, and keeps the part's other figures"});
    }
  }

  const Manifest& manifest_;
  std::vector<Assumption> found_;
};

}  // namespace

std::vector<Assumption> assumptions_of(const Manifest& manifest) { return Assumptions(manifest).list(); }

}  // namespace magpie::manifest
