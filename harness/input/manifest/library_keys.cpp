#include "manifest/library_keys.h"

#include <fmt/core.h>

#include <algorithm>

#include "manifest/library_copy.h"
#include "manifest/library_settings.h"
#include "manifest/program.h"
#include "text/yaml.h"

namespace magpie::manifest {
namespace {

namespace fs = std::filesystem;

/// The keys of `protocol` that bear on a library: the last two go into what a device is told.
bool bears_on_library(std::string_view key) {
  return key == "name" || key == "library" || key == "program" || key == "settings" || key == "drift_bound" ||
         key == "energy_margin";
}

/// A link must not lead out of the folder, so both are resolved first.
bool lies_under(const fs::path& file, const fs::path& folder) {
  std::error_code error;
  const fs::path inner = fs::canonical(file, error);
  if (error) return false;
  const fs::path outer = fs::canonical(folder, error);
  return !error && std::mismatch(outer.begin(), outer.end(), inner.begin(), inner.end()).first == outer.end();
}

const text::Value* firmware_in(const text::Value& entry) { return entry.one_of({"library", "program"}); }

std::shared_ptr<const library::File> read_firmware(const fs::path& path, bool is_program) {
  if (is_program) return std::make_shared<const Program>(Program{library::File::program(path)});
  return std::make_shared<const library::File>(path);
}

bool runs(const OwnFirmware& own, const library::File& file) {
  return own.library && own.library->path == file.path;
}

std::shared_ptr<const Program> with_settings(Program program, const text::Value& given) {
  for (const text::Value& setting : given.entries()) {
    std::ignore = setting.string();
    program.written_settings.erase(setting.key);
    program.written_settings.children.push_back(setting);
  }
  return std::make_shared<const Program>(std::move(program));
}

void put_firmware(const OwnFirmware& own, const OwnFirmware& inherited, text::Value& entry) {
  if (!runs(inherited, *own.library)) {
    entry.put(own.library->is_program ? "program" : "library",
              text::Value::map().put("file", own.library->path.string()).put("hash", own.library->hash));
  }
  text::Value settings = text::Value::map();
  if (program_of(own) != nullptr && own.library != inherited.library)
    settings = program_of(own)->written_settings;
  for (const library::Setting& setting : own.library->settings) {
    const std::int64_t value = own.settings[setting.declaration];
    if (own.library == inherited.library && value == inherited.settings[setting.declaration]) continue;
    settings.put(setting.name, write_setting(setting, value));
  }
  if (!settings.children.empty()) entry.put("settings", std::move(settings));
}

}  // namespace

fs::path LibraryReader::locate(const text::Value& file, const text::Value* hash) const {
  const fs::path named = file.string();
  if (!options_.library_folders) {
    std::error_code ignored;
    fs::path whole = fs::weakly_canonical(fs::absolute(folder_ / named, ignored), ignored);
    if (options_.libraries_read && options_.libraries_read->contains(whole)) return whole;
    // A path on the command line may well have been completed by the shell.
    if (fs::exists(folder_ / named, ignored)) return fs::canonical(folder_ / named);
    if (file.revision > 0 && fs::exists(named, ignored)) return fs::canonical(named);
    file.fail(fmt::format("there is no file {}", (folder_ / named).string()),
              named.extension() == ".py" ? "" : "build it first, as with make");
  }
  std::vector<fs::path> allowed;
  for (const fs::path& folder : *options_.library_folders) {
    if (lies_under(named, folder)) allowed.insert(allowed.begin(), fs::canonical(named));
    if (lies_under(folder / named.filename(), folder))
      allowed.push_back(fs::canonical(folder / named.filename()));
  }
  for (const fs::path& path : allowed) {
    if (manifest_.libraries.contains(path) ? manifest_.libraries[path]->hash == hash->string()
                                           : library_has_hash(path, hash->string()))
      return path;
  }
  if (!allowed.empty()) return allowed.front();
  const std::string name = text::quote(named.filename().string());
  if (options_.library_folders->empty()) {
    file.fail(fmt::format("the run needs the library {}, which is native code, and this worker may load none",
                          name),
              "if you trust it, start the worker with --library-dir DIR, and put it there");
  }
  file.fail(fmt::format("the library {} is not under this worker's --library-dir", name), "copy it there");
}

std::shared_ptr<const library::File> LibraryReader::open_copy(const text::Value& file,
                                                              const std::string& hash) {
  const fs::path original = folder_ / file.string();
  std::error_code missing;
  const fs::path path = fs::canonical(library_copy(folder_, original, hash), missing);
  if (missing) return nullptr;
  if (manifest_.libraries.contains(path) && manifest_.libraries[path]->hash == hash)
    return manifest_.libraries[path];
  if (library_has_hash(original, hash)) return nullptr;
  std::shared_ptr<const library::File> copy = open_library_copy(folder_, original, hash);
  if (!copy) return nullptr;
  manifest_.warnings.push_back(text::located(
      file.where,
      fmt::format("{0} has changed or gone, so this runs the copy that was kept with the results. To run "
                  "it as it is now, add --set {1}={0}",
                  original.string(), file.path)));
  return manifest_.libraries[path] = copy;
}

std::shared_ptr<const library::File> LibraryReader::open(const text::Value& library) {
  const bool is_map = library.kind == text::Value::Kind::map;
  if (is_map) library.allow_keys({"file", "hash"});
  const text::Value& named = is_map ? library.require("file", "protocol.so") : library;
  const text::Value* hash = is_map ? library.find("hash") : nullptr;
  // An override that names another file is meant to change it.
  if (hash != nullptr && hash->revision < named.revision) hash = nullptr;
  if (options_.library_folders && hash == nullptr) library.fail("a worker loads no library without its hash");

  if (hash != nullptr && !options_.library_folders) {
    if (auto copy = open_copy(named, hash->string())) return copy;
  }
  const fs::path path = locate(named, hash);
  std::shared_ptr<const library::File>& file = manifest_.libraries[path];
  if (!file) {
    if (options_.libraries_read) file = (*options_.libraries_read)[path];
    try {
      if (!file) file = read_firmware(path, library.key == "program");
      for (const library::Setting& setting : file->settings) check_declaration(setting);
    } catch (const library::Unusable& why) {
      named.fail(fmt::format("{}: {}", path.string(), why.what()),
                 path.extension() == ".py" ? "firmware in Python goes under the key 'program'" : why.remedy);
    }
    if (options_.libraries_read) (*options_.libraries_read)[path] = file;
    for (const std::string& warning : file->warnings) {
      manifest_.warnings.push_back(text::located(named.where, path.filename().string() + " " + warning));
    }
  }
  if (hash != nullptr && hash->string() != file->hash) {
    hash->fail(fmt::format("{} is not the {} that this manifest was resolved with: its hash is {}",
                           path.string(), library.key, file->hash),
               options_.library_folders ? "give this worker the medium's copy"
                                        : "restore the file; or to use it as it is now, remove 'hash' or add "
                                          "--set protocol." +
                                              library.key + "=" + path.string());
  }
  return file;
}

OwnFirmware LibraryReader::resolve(const Given& given) {
  OwnFirmware own = manifest_.firmware;
  if (const auto file = given.library != nullptr ? open(*given.library) : nullptr;
      file && !runs(own, *file)) {
    own = {file, std::vector<std::int64_t>(file->declarations)};
    for (const library::Setting& setting : file->settings)
      own.settings[setting.declaration] = setting.initial;
  }
  if (given.settings == nullptr || given.settings->entries().empty()) return own;
  if (!own.library)
    given.settings->fail("only a library has settings", "add library: FILE.so, or remove them");
  if (const Program* program = program_of(own)) return {with_settings(*program, *given.settings)};
  if (own.library->settings.empty()) {
    given.settings->fail(own.library->path.filename().string() + " declares no settings",
                         "declare each with MAGPIE_SETTING, and build it again");
  }
  text::Names names;
  for (const library::Setting& setting : own.library->settings) names.push_back(setting.name);
  given.settings->allow_keys(names);
  for (const library::Setting& setting : own.library->settings) {
    if (const text::Value* value = given.settings->find(setting.name)) {
      own.settings[setting.declaration] = read_setting(setting, *value);
    }
  }
  return own;
}

void LibraryReader::read_protocol(const text::Value& protocol, const ProtocolSettings& defaults) {
  const text::Value* library = firmware_in(protocol);
  const text::Value* name = protocol.find("name");
  if (manifest_.protocol == kLibraryProtocol && library == nullptr)
    library = &protocol.require("library", "protocol.so");
  // An override of the name sets a built-in protocol beside the library, whose settings then fall away too.
  if (library != nullptr && name != nullptr && manifest_.protocol != kLibraryProtocol &&
      protocol.one_of({"name", library->key}) == name) {
    return;
  }
  manifest_.firmware = resolve({library, protocol.find("settings")});
  if (library == nullptr) return;

  manifest_.protocol = kLibraryProtocol;
  const ProtocolSettings given = std::exchange(manifest_.settings, defaults);
  manifest_.settings.drift_bound = given.drift_bound;
  manifest_.settings.energy_margin = given.energy_margin;
  for (const text::Value& entry : protocol.entries()) {
    if (bears_on_library(entry.key)) continue;
    manifest_.warnings.push_back(
        text::located(entry.where, fmt::format("{} has no effect on a {}", entry.path, library->key)));
  }
}

void LibraryReader::read_device(const text::Value& entry, NodeId id) {
  if (const text::Value* library = firmware_in(entry)) devices_[id].library = library;
  if (const text::Value* settings = entry.find("settings")) devices_[id].settings = settings;
}

void LibraryReader::finish() {
  for (Device& device : manifest_.devices) device.firmware = manifest_.firmware;
  for (const auto& [id, given] : devices_) manifest_.devices[id.value].firmware = resolve(given);
}

text::Value with_library(text::Value protocol, const Manifest& manifest) {
  if (!manifest.firmware.library) return protocol;
  std::erase_if(protocol.children, [](const text::Value& entry) { return !bears_on_library(entry.key); });
  put_firmware(manifest.firmware, {}, protocol);
  return protocol;
}

void write_own_firmware(const Manifest& manifest, const Device& device, text::Value& entry) {
  if (device.firmware.library) put_firmware(device.firmware, manifest.firmware, entry);
}

std::string library_report(const Manifest& manifest) {
  std::string report;
  for (const auto& [path, file] : manifest.libraries) {
    const auto runs_it = [&, &wanted = file](const Device& device) { return runs(device.firmware, *wanted); };
    const auto count = std::count_if(manifest.devices.begin(), manifest.devices.end(), runs_it);
    report +=
        fmt::format("\n{}, on {} device{}\n  {}\n", path.string(), count, count == 1 ? "" : "s", file->hash);
    if (file->is_program) {
      report += "  It is a program, so its settings are checked when a run starts it.\n";
      continue;
    }
    report += fmt::format("  Its variables take {} bytes here; {} are kept in backup RAM, and {} in flash.\n",
                          file->variable_bytes, file->backup_bytes, file->flash_bytes);
    for (const library::Setting& setting : file->settings) {
      std::optional<std::int64_t> value;
      bool differs = false;
      for (const Device& device : manifest.devices) {
        if (!runs_it(device)) continue;
        const std::int64_t own = device.firmware.settings[setting.declaration];
        differs = differs || own != value.value_or(own);
        value = own;
      }
      report += fmt::format("  {:<20} {:<10} ({}; by default {})\n", setting.name,
                            differs ? "by device" : write_setting(setting, value.value_or(setting.initial)),
                            describe_range(setting), write_setting(setting, setting.initial));
    }
  }
  return report;
}

}  // namespace magpie::manifest
