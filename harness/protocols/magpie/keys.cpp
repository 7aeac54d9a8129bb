#include "magpie/keys.h"

#include <array>
#include <cmath>

namespace magpie::protocols {
namespace {

using manifest::Field;
using manifest::field;

struct Extension {
  std::string_view name;
  bool core::Extensions::*flag;
};

/// `all` turns on every one.
constexpr auto kExtensions = std::to_array<Extension>({
    {"reliable", &core::Extensions::reliable},
    {"membership", &core::Extensions::membership},
    {"adaptive", &core::Extensions::adaptive},
    {"building", &core::Extensions::building},
    {"probes", &core::Extensions::probes},
    {"keep_phase", &core::Extensions::keep_phase},
    {"peer_time", &core::Extensions::peer_time},
    {"deep_gates", &core::Extensions::deep_gates},
    {"relays", &core::Extensions::relays},
});

Field extensions_field(core::Extensions& extensions) {
  const auto read = [&extensions](const text::Value& value) {
    text::Names names;
    for (const Extension& extension : kExtensions) names.push_back(extension.name);
    extensions = {};
    if (value.is("all")) {
      for (const Extension& extension : kExtensions) extensions.*extension.flag = true;
      return;
    }
    if (value.kind == text::Value::Kind::scalar) {
      names.insert(names.begin(), "all");
      const std::string_view meant = text::closest(value.scalar, names);
      value.fail("unknown value " + text::quote(value.scalar),
                 meant == "all" ? "did you mean 'all'?"
                                : "write all, or a list such as [" +
                                      std::string(meant.empty() ? names[1] : meant) + "]");
    }
    for (const text::Value& item : value.items()) {
      if (text::lower(item.string()) == "all") item.fail("'all' stands alone", "write extensions: all");
      const Extension& extension = kExtensions.at(item.choice(names));
      if (extensions.*extension.flag) item.fail(text::quote(item.scalar) + " is repeated", "list it once");
      extensions.*extension.flag = true;
    }
    if (!extensions.building && (extensions.probes || extensions.keep_phase || extensions.peer_time ||
                                 extensions.deep_gates || extensions.relays)) {
      value.fail("probes, keep_phase, peer_time, deep_gates and relays need building",
                 "add building, or write all");
    }
  };
  const auto write = [&extensions] {
    text::Value list = text::Value::list();
    for (const Extension& extension : kExtensions) {
      if (extensions.*extension.flag) list.children.push_back(text::Value::of(std::string(extension.name)));
    }
    return list;
  };
  return {"extensions", read, write};
}

Field k_field(std::uint16_t& fixed_k) {
  const auto read = [&fixed_k](const text::Value& value) {
    fixed_k = 0;
    if (value.is("adaptive")) return;
    if (value.string().empty() || !text::is_digit(value.scalar[0])) {
      value.fail("unknown value " + text::quote(value.scalar), "use adaptive, or a whole number from 2");
    }
    fixed_k = static_cast<std::uint16_t>(value.integer(2, UINT16_MAX));
  };
  return {"k", read,
          [&fixed_k] { return text::Value::of(fixed_k == 0 ? "adaptive" : std::to_string(fixed_k)); }};
}

Field alpha_field(std::uint8_t& percent) {
  const auto read = [&percent](const text::Value& value) {
    const double alpha = value.quantity(text::Dimension::fraction, {"0.01", "1"});
    percent = static_cast<std::uint8_t>(std::lround(alpha * 100));
    if (alpha != percent / 100.0) value.fail("the firmware keeps it in whole percent", "use two decimals");
  };
  return {"alpha", read, [&percent] { return text::Value::of(text::Decimal{percent, -2}.to_string()); }};
}

}  // namespace

manifest::ProtocolSettings magpie_defaults(const manifest::Manifest& manifest) {
  manifest::ProtocolSettings settings{.drift_bound = manifest.drift};
  if (manifest.profile == "prototype") {
    settings.fixed_k = 32;  // Table V.
  } else if (manifest.profile != "paper") {
    // On the real chip a wake-up frame costs several packets, and the store takes long to fill.
    settings.notify = false;
    settings.listen_window = std::chrono::minutes{2};
    settings.default_charge_time = std::chrono::seconds{10};
  }
  return settings;
}

manifest::Fields magpie_keys(manifest::ProtocolSettings& settings) {
  return {
      extensions_field(settings.extensions),
      k_field(settings.fixed_k),
      alpha_field(settings.quantile_percent),
      manifest::optional_field(
          "planned", settings.planned,
          [](std::uint16_t& planned) { return field("planned", planned, 1, core::kMaxReporters); }),
      field("r_max", settings.r_max, 1, 15),
      field("l_max", settings.l_max, 1, 15),
      field("time_upkeep", settings.time_upkeep),
      field("notify", settings.notify),
      field("listen_window", settings.listen_window, {"1ms", "1h"}),
      field("default_charge_time", settings.default_charge_time, {"1ms", "1h"}),
      field("drift_bound", settings.drift_bound, {"0ppm", "10000ppm"}),
      field("energy_margin", settings.energy_margin, text::Dimension::fraction, {"0", "10"}),
  };
}

}  // namespace magpie::protocols
