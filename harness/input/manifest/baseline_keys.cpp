#include "manifest/baseline_keys.h"

#include <variant>

namespace magpie::manifest {
namespace {

/// In the order of BaselineSettings::Model.
text::Names model_names() { return {"normal", "exponential", "mixture"}; }

bool is_office(const node::HarvestSpec& harvest) {
  const auto* synthetic = std::get_if<node::ScenarioHarvest>(&harvest);
  return synthetic != nullptr && synthetic->scenario == node::Scenario::office;
}

}  // namespace

Fields baseline_fields(BaselineSettings& settings) {
  using Model = BaselineSettings::Model;
  const Field model{
      "model",
      [&](const text::Value& value) { settings.model = static_cast<Model>(value.choice(model_names())); },
      [&] {
        return text::Value::of(std::string(model_names().at(static_cast<std::size_t>(settings.model))));
      }};
  return {
      written_if(model, [&] { return settings.model != Model::normal; }),
      written_if(field("cycle", settings.cycle, {"0s", "1h"}), [&] { return settings.cycle != Nanos{}; }),
      written_if(field("whole_store", settings.whole_store), [&] { return settings.whole_store; }),
  };
}

bool has_coordinator(const Manifest& manifest) { return manifest.protocol.ends_with("coordinator"); }

bool meets_by_wake_radio(const Manifest& manifest) {
  return manifest.protocol == "magpie" || manifest.protocol.starts_with("bonito_wake");
}

bool sees_flicker(const Manifest& manifest, const Device& device) {
  // A device with a supply of its own still stands under the same lamps.
  const bool in_scenario = std::holds_alternative<node::ScenarioHarvest>(device.harvest);
  return is_office(in_scenario ? device.harvest : manifest.harvest);
}

void check_baseline(Manifest& manifest, const text::Value& protocol) {
  if (manifest.protocol == "flync" && !is_office(manifest.harvest)) {
    protocol.require("name", "flync")
        .fail("Flync needs the flicker of mains lighting, which only the office scenario has",
              "write harvest: {scenario: office}, or use find");
  }
  if (manifest.protocol != "magpie") return;
  for (const Field& each : baseline_fields(manifest.settings.baseline)) {
    if (const text::Value* value = protocol.find(each.key)) {
      manifest.warnings.push_back(
          text::located(value->where, "protocol." + std::string(each.key) + " has no effect on magpie"));
    }
  }
}

}  // namespace magpie::manifest
