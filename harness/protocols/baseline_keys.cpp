#include "protocols/baseline_keys.h"

namespace magpie::protocols {
namespace {

/// In the order of BaselineSettings::Model.
text::Names model_names() { return {"normal", "exponential", "mixture"}; }

}  // namespace

manifest::Fields baseline_keys(manifest::BaselineSettings& settings) {
  using manifest::field;
  using Model = manifest::BaselineSettings::Model;
  const manifest::Field model{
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

}  // namespace magpie::protocols
