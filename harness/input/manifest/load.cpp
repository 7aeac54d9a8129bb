#include "manifest/load.h"

#include <fmt/core.h>

#include <algorithm>

#include "manifest/climate_keys.h"
#include "manifest/fault_yaml.h"
#include "manifest/harvest_yaml.h"
#include "manifest/ids.h"
#include "manifest/image_keys.h"
#include "manifest/library_keys.h"
#include "manifest/measured_links.h"
#include "manifest/part_keys.h"
#include "manifest/part_limits.h"
#include "manifest/placement.h"
#include "manifest/profiles.h"
#include "manifest/protocol_setup.h"
#include "manifest/sections.h"
#include "manifest/sensor_keys.h"
#include "manifest/signal_keys.h"
#include "manifest/sizing.h"
#include "text/yaml.h"

namespace magpie::manifest {
namespace {

using text::Value;

constexpr Power kDefaultSinkPower{10'000'000};
constexpr std::size_t kMaxSinks = 64;

/// Of a sink, or of an item of `nodes`: each has keys of its own too.
text::Names device_keys(text::Names own) {
  own.insert(own.end(), {"harvest", "hardware", "drift", "temperature", "position", "radio", "waypoints",
                         "loop", "library", "program", "settings", "image", "label"});
  return own;
}

class Loader {
 public:
  Loader(const Value& root, const LoadOptions& options) : root_(root), options_(options) {}

  Manifest load(const std::filesystem::path& folder) {
    read_header();
    parts_.emplace(manifest_, root_.find("parts"), folder);
    const Profile& profile = read_hardware();
    read_protocol();
    images_.emplace(manifest_, folder, options_);
    libraries_.emplace(manifest_, folder, options_);
    libraries_->read_protocol(section("protocol"), setup().defaults(manifest_));
    if (const Value* values = section("reporting").find("values"))
      manifest_.settings.values =
          static_cast<std::uint8_t>(values->integer(1, 1 + core::FurtherValues::kMost));

    const Energy store = usable_energy(profile.hardware);
    HarvestReader harvests(manifest_, *parts_, folder, store);
    const std::vector<const Value*> sinks = sink_entries();
    const Roster roster(manifest_.reporters, sinks.size());
    manifest_.medium =
        read_medium(parts_->with_presets(section("medium")), manifest_, roster, any_own_position(sinks));
    read_faults(roster);
    manifest_.sensors = read_sensors(section("sensors"), roster, manifest_.settings.values);
    Harvest common{node::ScenarioHarvest{node::Scenario::office, store}};
    if (const Value* harvest = root_.find("harvest")) common = harvests.read(*harvest, common);
    manifest_.harvest = common.source;
    manifest_.exposure = common.exposure;
    if (const Value* temperature = root_.find("temperature"))
      manifest_.climate = read_climate(*temperature, harvests);
    if (const Value* signal = root_.find("signal")) manifest_.signal = read_signal(*signal, harvests);

    manifest_.devices.assign(roster.devices(), {.hardware = manifest_.hardware,
                                                .harvest = common.source,
                                                .exposure = common.exposure,
                                                .fitting = manifest_.fitting,
                                                .climate = manifest_.climate,
                                                .signal = manifest_.signal});
    own_hardware_.resize(manifest_.devices.size());
    Placement placement(manifest_, root_, folder);
    for (std::size_t i = 0; i < sinks.size(); ++i)
      read_sink(*sinks[i], manifest_.sink_id(i), harvests, placement);
    for (const Value& entry : section("nodes").items()) read_nodes(entry, harvests, placement);
    placement.finish();
    read_measured_links(manifest_, root_, folder);
    tune_radios(manifest_, section("medium"));
    libraries_->finish();
    images_->open_all();
    check_chip_limits(profile, root_, manifest_);
    provision_devices();
    check_values();
    check_store_limits(root_, manifest_);
    check_holidays();
    images_->check_records();
    setup().check(manifest_, section("protocol"));
    return std::move(manifest_);
  }

 private:
  [[nodiscard]] const ProtocolSetup& setup() const { return setup_of(manifest_); }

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
    root_.allow_keys({"version", "name",  "seed",        "duration", "reporters", "hardware",
                      "harvest", "sink",  "nodes",       "clock",    "medium",    "protocol",
                      "faults",  "start", "reporting",   "sinks",    "stop_when", "expect",
                      "sensors", "parts", "temperature", "holidays", "region",    "signal"});
    if (const Value* expect = root_.find("expect")) manifest_.expect = *expect;
    manifest_.name = "unnamed";
    if (const Value* name = root_.find("name")) manifest_.name = read_name(*name);
    if (const Value* seed = root_.find("seed")) manifest_.seed = seed->unsigned64();
    manifest_.duration = root_.require("duration", "30min").time({"1ms", kLongestTime});
    manifest_.reporters =
        static_cast<std::uint16_t>(root_.require("reporters", "20").integer(1, core::kMaxReporters));
    read_fields(section("clock"), {field("drift", manifest_.drift, {"0ppm", "10000ppm"})});
    if (const Value* region = root_.find("region")) manifest_.region = &read_region(*region);
    if (const Value* start = root_.find("start")) manifest_.start = read_start(*start);
    if (const Value* holidays = root_.find("holidays"))
      manifest_.holidays = read_holidays(*holidays, manifest_.start);
    if (const Value* reporting = root_.find("reporting"))
      read_reporting(with_times_for_dates(*reporting, {"judge_from"}, manifest_.start));
    if (const Value* condition = root_.find("stop_when")) {
      manifest_.stop_when = static_cast<StopCondition>(
          condition->choice({kStopConditionNames.begin(), kStopConditionNames.end()}));
    }
  }

  void read_reporting(const Value& reporting) {
    reporting.allow_keys({"every", "judge_from", "heard_within", "computed", "alarms", "values"});
    if (const Value* alarms = reporting.find("alarms")) {
      alarms->allow_keys({"mean_interval", "within"});
      manifest_.alarms = {alarms->require("mean_interval", "6h").time({"1s", kLongestTime}),
                          alarms->require("within", "10s").time({"10ms", "1d"})};
    }
    const Value* limit = reporting.find("heard_within");
    if (limit != nullptr) manifest_.heard_within = limit->time({"1min", kLongestTime});
    const Value* computed = reporting.find("computed");
    if (computed != nullptr) manifest_.computed_values = computed->boolean();
    // Those two need no period, and nor does `values`.
    if ((limit != nullptr || computed != nullptr || reporting.find("values") != nullptr) &&
        reporting.find("every") == nullptr && reporting.find("judge_from") == nullptr && !manifest_.alarms)
      return;
    manifest_.report_every = reporting.require("every", "5min").time({"10ms", kLongestTime});
    if (const Value* from = reporting.find("judge_from"))
      manifest_.judge_from = from->time({"0s", kLongestTime});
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
    // The profile's refinements go with its own figures, so one that is given stands alone.
    if (hardware.find("sleep_power") != nullptr) manifest_.hardware.watch_power = {};
    if (hardware.find("cpu_power") != nullptr) manifest_.hardware.work_power = {};
    parts_->fit(profile, hardware);
    read_hardware_keys(hardware, manifest_.hardware, manifest_.fitting, {"profile"});
    return profile;
  }

  void read_hardware_keys(const Value& keys, node::Hardware& hardware, Fitting& fitting,
                          text::Names others = {}) {
    for (const std::string_view key : part_keys()) others.push_back(key);
    read_fields(keys, hardware_fields(hardware), others);
    parts_->read_hardware(keys, hardware, fitting);
  }

  void check_holidays() {
    const auto has_hours = [](const Device& device) { return !device.exposure.hours.always(); };
    if (manifest_.holidays.empty() || std::ranges::any_of(manifest_.devices, has_hours)) return;
    manifest_.warnings.push_back(text::located(
        section("holidays").where, "holidays darken only a harvest that has 'hours', and none has"));
  }

  void read_protocol() {
    const Value& protocol = section("protocol");
    if (const Value* name = protocol.kind == Value::Kind::map ? protocol.find("name") : nullptr) {
      const std::vector<std::string>& known = options_.protocols;
      manifest_.protocol = known.empty() ? name->string() : known[name->choice({known.begin(), known.end()})];
    }
    manifest_.settings = setup().defaults(manifest_);
    read_fields(protocol, setup().keys(manifest_.settings), {"name", "library", "program", "settings"});
  }

  void read_faults(Roster roster) {
    const Value& faults = section("faults");
    if (faults.items().size() > kMaxFaults) {
      faults.fail(fmt::format("there are more than {} faults", kMaxFaults),
                  "let one fault name several nodes");
    }
    for (const Value& item : faults.items()) {
      Fault fault = read_fault(with_times_for_dates(item, {"at", "until"}, manifest_.start), roster);
      check_fits(item, fault, manifest_.medium);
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

  /// What a sink and an item of `nodes` have in common, but for the harvest and the temperature.
  void read_device(const Value& entry, NodeId id, Placement& placement) {
    Device& device = manifest_.devices[id.value];
    if (const Value* hardware = entry.find("hardware")) {
      if (const Value* profile = hardware->find("profile")) {
        profile->fail("one profile serves the whole network", "override single values here");
      }
      read_hardware_keys(*hardware, device.hardware, device.fitting);
      own_hardware_[id.value] = hardware;
    }
    if (const Value* drift = entry.find("drift")) {
      field("drift", device.drift.emplace(), {"-10000ppm", "10000ppm"}).read(*drift);
    }
    placement.read_device(entry, id);
    libraries_->read_device(entry, id);
    images_->read_device(entry, id);
  }

  void supply(NodeId id, const Harvest& harvest) {
    manifest_.devices[id.value].harvest = harvest.source;
    manifest_.devices[id.value].exposure = harvest.exposure;
  }

  /// The entry of each sink, in the order of their IDs.
  [[nodiscard]] std::vector<const Value*> sink_entries() const {
    const Value* given = root_.one_of({"sink", "sinks"});
    if (given == nullptr || given->key == "sink") return {&section("sink")};
    if (given->items().empty() || given->items().size() > kMaxSinks) {
      given->fail(fmt::format("there must be 1 to {} sinks", kMaxSinks),
                  "write a list such as [{position: [0m, 0m]}, {position: [40m, 0m]}]");
    }
    std::vector<const Value*> entries;
    for (const Value& item : given->items()) entries.push_back(&item);
    return entries;
  }

  [[nodiscard]] bool any_own_position(std::vector<const Value*> entries) const {
    for (const Value& entry : section("nodes").items()) entries.push_back(&entry);
    return std::any_of(entries.begin(), entries.end(), [](const Value* entry) {
      return entry->kind == Value::Kind::map &&
             (entry->find("position") != nullptr || entry->find("waypoints") != nullptr);
    });
  }

  void read_sink(const Value& sink, NodeId id, HarvestReader& harvests, Placement& placement) {
    sink.allow_keys(device_keys({"always_ready"}));
    const Value* given = sink.find("harvest");
    const Value* ready = sink.find("always_ready");
    if (ready != nullptr && ready->boolean()) given = sink.one_of({"harvest", "always_ready"});

    Harvest harvest{node::ConstantHarvest{kDefaultSinkPower}};
    if (setup().has_powered_sinks() || (given != nullptr && given == ready))
      harvest.source = node::AlwaysReady{};
    supply(id, given == nullptr || given == ready ? harvest : harvests.read(*given, harvest));
    if (const Value* temperature = sink.find("temperature"))
      manifest_.devices[id.value].climate = read_climate(*temperature, harvests);
    read_device(sink, id, placement);
  }

  void read_nodes(const Value& entry, HarvestReader& harvests, Placement& placement) {
    entry.allow_keys(device_keys({"ids", "group", "signal", "installed", "replaced"}));
    const std::vector<NodeId> ids =
        read_ids(entry.require("ids", "[3, 7]"), Roster(manifest_), SinkIs::refused);
    std::vector<const Value*> settings;
    for (const Value& part : entry.entries()) {
      if (part.key == "hardware" || part.key == "radio") {
        for (const Value& setting : part.entries()) settings.push_back(&setting);
      } else if (part.key != "ids") {
        settings.push_back(&part);
      }
    }
    if (settings.empty()) entry.fail("nothing is overridden", "add harvest, hardware, position or drift");
    std::optional<Harvest> harvest;
    if (const Value* value = entry.find("harvest"))
      harvest = harvests.read(*value, {manifest_.harvest, manifest_.exposure});
    std::optional<Climate> climate;
    if (const Value* value = entry.find("temperature")) climate = read_climate(*value, harvests);
    std::optional<SensedSignal> signal;
    if (const Value* value = entry.find("signal")) signal = read_signal(*value, harvests);
    const Value with_dates = with_times_for_dates(entry, {"installed", "replaced"}, manifest_.start);
    for (const NodeId id : ids) {
      for (const Value* setting : settings)
        claim(id, std::string_view(setting->path).substr(entry.path.size()), *setting);
      if (harvest) supply(id, *harvest);
      if (climate) manifest_.devices[id.value].climate = *climate;
      if (signal) manifest_.devices[id.value].signal = *signal;
      if (const Value* group = entry.find("group")) manifest_.devices[id.value].group = read_name(*group);
      read_installation(with_dates, manifest_.devices[id.value]);
      read_device(entry, id, placement);
    }
  }

  static void read_installation(const Value& entry, Device& device) {
    const Value* installed = entry.find("installed");
    const Value* replaced = entry.find("replaced");
    if (installed != nullptr) device.installed = installed->time({"0s", kLongestTime});
    if (replaced != nullptr) device.replaced = replaced->time({"1ms", kLongestTime});
    if (const Value* given = replaced != nullptr ? replaced : installed;
        given != nullptr && device.replaced && *device.replaced <= device.installed) {
      given->fail("a board would be replaced before it is installed",
                  "make 'replaced' later than 'installed'");
    }
  }

  /// Two items of `nodes` may name one device, but not set the same thing on it.
  void claim(NodeId id, std::string_view what, const Value& setting) {
    const auto [earlier, is_new] = claims_.emplace(std::pair<NodeId, std::string_view>{id, what}, &setting);
    if (is_new) return;
    setting.fail(fmt::format("device {} already has this from {}", id.value, earlier->second->path),
                 "name the device in only one of the two");
  }

  void check_values() const {
    if (manifest_.settings.values == 1) return;
    const Value& values = *section("reporting").find("values");
    for (const Device& device : manifest_.devices) {
      if (!device.hardware.radio.physical)
        values.fail("further values need long packets", "write hardware: {profile: board}");
      if (device.config.further_values == 0 || device.runs_other_firmware()) {
        values.fail(
            fmt::format("the firmware of device {} carries one value in a reading", device.config.id.value),
            "use the built-in protocol with extensions: all");
      }
    }
  }

  void provision_devices() {
    for (std::uint16_t id = 0; id < static_cast<std::uint16_t>(manifest_.devices.size()); ++id) {
      Device& device = manifest_.devices[id];
      std::optional<Objection> objection = hardware_objection(device.hardware);
      if (!objection) objection = setup().objection(manifest_, device);
      if (objection) {
        const std::string who = own_hardware_[id] == nullptr ? "" : fmt::format("device {}: ", id);
        throw text::InputError(blame(*objection, own_hardware_[id]), who + objection->cause,
                               objection->suggestion);
      }
      device.config = setup().provision(manifest_, {id});
      // Rounded down, so that a board never sends more than its emulation did.
      device.config.radio = {
          static_cast<std::int8_t>(std::max(device.hardware.radio.power.value >> 1, INT8_MIN)),
          device.hardware.radio.physical};
      device.config.report_every = {manifest_.report_every.value_or(Nanos{}) / std::chrono::microseconds{1}};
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
  std::optional<PartReader> parts_;
  std::optional<LibraryReader> libraries_;
  std::optional<ImageReader> images_;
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
