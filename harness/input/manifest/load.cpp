#include "manifest/load.h"

#include <fmt/core.h>

#include <algorithm>

#include "manifest/baseline_keys.h"
#include "manifest/fault_yaml.h"
#include "manifest/harvest_yaml.h"
#include "manifest/ids.h"
#include "manifest/profiles.h"
#include "manifest/sections.h"
#include "manifest/sizing.h"
#include "text/yaml.h"

namespace magpie::manifest {
namespace {

using text::Value;

constexpr Power kDefaultSinkPower{10'000'000};

class Loader {
 public:
  Loader(const Value& root, const LoadOptions& options) : root_(root), options_(options) {}

  Manifest load(const std::filesystem::path& folder) {
    read_header();
    const Profile& profile = read_hardware();
    read_protocol(profile);

    const Energy store = usable_energy(profile.hardware);
    HarvestReader harvests(manifest_, folder, store);
    manifest_.medium = read_medium(section("medium"), manifest_.reporters);
    read_faults();
    manifest_.harvest = node::ScenarioHarvest{node::Scenario::office, store};
    if (const Value* harvest = root_.find("harvest")) manifest_.harvest = harvests.read(*harvest);

    manifest_.devices.assign(manifest_.reporters + 1U, {manifest_.hardware, manifest_.harvest});
    own_hardware_.resize(manifest_.devices.size());
    read_sink(harvests);
    for (const Value& entry : section("nodes").items()) read_nodes(entry, harvests);
    provision_devices();
    check_baseline(manifest_, section("protocol"));
    return std::move(manifest_);
  }

 private:
  [[nodiscard]] const Value& section(std::string_view key) const {
    const Value* value = root_.find(key);
    return value == nullptr ? absent_ : *value;
  }

  void read_header() {
    if (root_.kind == Value::Kind::null)
      root_.fail("the manifest is empty", "it needs at least duration and reporters");
    // The version comes first: a newer manifest may well have keys that are unknown here.
    if (const Value* version = root_.find("version"); version != nullptr && version->unsigned64() != 1) {
      version->fail("this program reads only version 1", "write version: 1, or use a newer magpie");
    }
    root_.allow_keys({"version", "name", "seed", "duration", "reporters", "hardware", "harvest", "sink",
                      "nodes", "clock", "medium", "protocol", "faults"});
    manifest_.name = "unnamed";
    if (const Value* name = root_.find("name")) manifest_.name = read_name(*name);
    if (const Value* seed = root_.find("seed")) manifest_.seed = seed->unsigned64();
    manifest_.duration = root_.require("duration", "30min").time({"1ms", kLongestTime});
    manifest_.reporters =
        static_cast<std::uint16_t>(root_.require("reporters", "20").integer(1, core::kMaxReporters));
    read_fields(section("clock"), {field("drift", manifest_.drift, {"0ppm", "10000ppm"})});
  }

  const Profile& read_hardware() {
    text::Names names;
    for (const Profile& profile : profiles()) names.push_back(profile.name);
    const Value& hardware = section("hardware");
    if (hardware.kind == Value::Kind::scalar) hardware.allow_keys({"profile"});
    const Value* name = hardware.find("profile");
    const Profile& profile = profiles().at(name == nullptr ? 0 : name->choice(names));
    manifest_.profile = profile.name;
    manifest_.hardware = profile.hardware;
    read_fields(hardware, hardware_fields(manifest_.hardware), {"profile"});
    return profile;
  }

  void read_protocol(const Profile& profile) {
    manifest_.settings = profile.settings;
    manifest_.settings.drift_bound = manifest_.drift;
    read_fields(section("protocol"), protocol_fields(manifest_.settings), {"name"});
    if (const Value* name = section("protocol").find("name")) {
      const std::vector<std::string>& known = options_.protocols;
      manifest_.protocol = known.empty() ? name->string() : known[name->choice({known.begin(), known.end()})];
    }
  }

  void read_faults() {
    const Value& faults = section("faults");
    if (faults.items().size() > kMaxFaults) {
      faults.fail(fmt::format("there are more than {} faults", kMaxFaults),
                  "let one fault name several nodes");
    }
    for (const Value& item : faults.items()) {
      Fault fault = read_fault(item, manifest_.reporters);
      if (fault.at <= manifest_.duration) {
        manifest_.faults.push_back(std::move(fault));
        continue;
      }
      const std::string cause =
          fmt::format("the fault at {} comes after the run's end at {}", text::format_time(fault.at),
                      text::format_time(manifest_.duration));
      // Cutting a run short from the command line is deliberate.
      if (section("duration").revision <= item.revision)
        item.fail(cause, "move it earlier, or lengthen duration");
      manifest_.warnings.push_back(text::located(item.where, cause + ", and is left out"));
    }
  }

  /// The `hardware` and `drift` of the sink, or of an item of `nodes`.
  void read_device(const Value& entry, NodeId id) {
    Device& device = manifest_.devices[id.value];
    if (const Value* hardware = entry.find("hardware")) {
      if (const Value* profile = hardware->find("profile")) {
        profile->fail("one profile serves the whole network", "override single values here");
      }
      read_fields(*hardware, hardware_fields(device.hardware));
      own_hardware_[id.value] = hardware;
    }
    if (const Value* drift = entry.find("drift")) {
      field("drift", device.drift.emplace(), {"-10000ppm", "10000ppm"}).read(*drift);
    }
  }

  void read_sink(HarvestReader& harvests) {
    const Value& sink = section("sink");
    sink.allow_keys({"harvest", "always_ready", "hardware", "drift"});
    const Value* supply = sink.find("harvest");
    const Value* ready = sink.find("always_ready");
    if (ready != nullptr && ready->boolean()) supply = sink.one_of({"harvest", "always_ready"});

    node::HarvestSpec& harvest = manifest_.devices[kSinkId.value].harvest;
    if (supply == nullptr && !has_coordinator(manifest_)) {
      harvest = node::ConstantHarvest{kDefaultSinkPower};
    } else if (supply == nullptr || supply == ready) {
      harvest = node::AlwaysReady{};
    } else {
      harvest = harvests.read(*supply);
    }
    read_device(sink, kSinkId);
  }

  void read_nodes(const Value& entry, HarvestReader& harvests) {
    entry.allow_keys({"ids", "harvest", "hardware", "drift"});
    const std::vector<NodeId> ids =
        read_ids(entry.require("ids", "[3, 7]"), manifest_.reporters, SinkIs::refused);
    std::vector<const Value*> settings;
    for (const Value& part : entry.entries()) {
      if (part.key == "hardware") {
        for (const Value& setting : part.entries()) settings.push_back(&setting);
      } else if (part.key != "ids") {
        settings.push_back(&part);
      }
    }
    if (settings.empty()) entry.fail("nothing is overridden", "add harvest, hardware or drift");
    std::optional<node::HarvestSpec> harvest;
    if (const Value* value = entry.find("harvest")) harvest = harvests.read(*value);
    for (const NodeId id : ids) {
      for (const Value* setting : settings) claim(id, *setting);
      if (harvest) manifest_.devices[id.value].harvest = *harvest;
      read_device(entry, id);
    }
  }

  /// Two items of `nodes` may name one device, but not set the same thing on it.
  void claim(NodeId id, const Value& setting) {
    const auto [earlier, is_new] =
        claims_.emplace(std::pair<NodeId, std::string_view>{id, setting.key}, &setting);
    if (is_new) return;
    setting.fail(fmt::format("device {} already has this from {}", id.value, earlier->second->path),
                 "name the device in only one of the two");
  }

  void provision_devices() {
    for (std::uint16_t id = 0; id <= manifest_.reporters; ++id) {
      Device& device = manifest_.devices[id];
      if (const std::optional<Objection> objection = find_objection(device.hardware, manifest_.settings)) {
        const std::string who = own_hardware_[id] == nullptr ? "" : fmt::format("device {}: ", id);
        throw text::InputError(blame(*objection, own_hardware_[id]), who + objection->cause,
                               objection->suggestion);
      }
      device.config = provision(device.hardware, manifest_.settings, {id}, manifest_.reporters);
    }
  }

  /// The line that a user most likely has to change.
  [[nodiscard]] text::Location blame(const Objection& objection, const Value* own_hardware) const {
    const Value* culprit = nullptr;
    for (const Value* map :
         {own_hardware, root_.find("hardware"), root_.find("protocol"), root_.find("clock")}) {
      for (const std::string_view key : objection.keys) {
        const Value* value = map == nullptr ? nullptr : map->find(key);
        if (value != nullptr && (culprit == nullptr || value->revision > culprit->revision)) culprit = value;
      }
    }
    for (const Value* candidate : {culprit, own_hardware, root_.find("hardware")}) {
      if (candidate != nullptr) return candidate->where;
    }
    return root_.where;
  }

  const Value& root_;
  const LoadOptions& options_;
  const Value absent_;
  Manifest manifest_;
  std::vector<const Value*> own_hardware_;  ///< By device.
  std::map<std::pair<NodeId, std::string_view>, const Value*> claims_;
};

}  // namespace

Manifest load_value(Value root, const std::filesystem::path& folder, const LoadOptions& options) {
  for (const std::string& assignment : options.overrides) text::apply_override(root, assignment);
  return Loader(root, options).load(folder);
}

Manifest load_text(std::string_view yaml, const std::filesystem::path& folder, const LoadOptions& options,
                   const std::string& name) {
  return load_value(text::parse_yaml(yaml, name), folder, options);
}

Manifest load_file(const std::filesystem::path& file, const LoadOptions& options) {
  return load_value(text::read_yaml(file), file.parent_path(), options);
}

}  // namespace magpie::manifest
