#include "manifest/device_names.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "manifest/table_file.h"
#include "text/line_reader.h"

namespace magpie::manifest {
namespace {

using Devices = std::vector<std::optional<NodeId>>;

/// What a resolved manifest can hold of it.
std::string label_of(std::string_view id) {
  constexpr std::size_t kMostBytes = 200;
  std::string label =
      text::replace_all(text::readable(std::string(id.substr(0, kMostBytes))), text::kUnreadable, "?");
  std::replace_if(
      label.begin(), label.end(), [](unsigned char letter) { return letter < 0x20 || letter == 0x7F; }, ' ');
  return label;
}

bool is_zero(const DeviceName& name) { return name.id == "0"; }
bool is_number(const DeviceName& name) { return as_device_number(name.id).has_value(); }

std::optional<Devices> by_known_labels(const std::vector<DeviceName>& names, const NamingRules& rules,
                                       const Manifest& manifest) {
  std::map<std::string, NodeId> known;
  for (NodeId id; id.value < manifest.devices.size(); ++id.value) {
    if (const std::string& label = manifest.devices[id.value].label; !label.empty()) known.emplace(label, id);
  }
  Devices devices;
  const DeviceName* stranger = nullptr;
  for (const DeviceName& name : names) {
    const auto found = known.find(label_of(name.id));
    devices.push_back(found == known.end() ? std::nullopt : std::optional(found->second));
    if (found == known.end() && stranger == nullptr) stranger = &name;
  }
  if (stranger == nullptr) return devices;
  const bool are_numbers = std::all_of(names.begin(), names.end(), is_number);
  const bool has_match =
      std::any_of(devices.begin(), devices.end(), [](const auto& id) { return id.has_value(); });
  if (known.empty() || (are_numbers && (!has_match || std::any_of(names.begin(), names.end(), is_zero))))
    return std::nullopt;
  if (rules.may_leave_out && has_match) return devices;
  throw text::InputError(stranger->where, "no device has the label " + text::quote(stranger->id),
                         "use the devices' labels or their numbers, throughout");
}

bool are_our_numbers(const std::vector<DeviceName>& names, const NamingRules& rules, std::size_t devices) {
  if (rules.sink != nullptr || !std::all_of(names.begin(), names.end(), is_number)) return false;
  const auto has = [&](std::string_view id) {
    return std::any_of(names.begin(), names.end(), [&](const DeviceName& name) { return name.id == id; });
  };
  if (std::all_of(names.begin(), names.end(),
                  [&](const DeviceName& name) { return as_device_number(name.id) < devices; }))
    return true;
  // With gaps in its numbers, a file that begins with 0 and has a row for each device can mean only one
  // thing.
  if (has("0")) return rules.may_leave_out || names.size() != devices || !is_zero(names[0]);
  return rules.may_lack_sink && has("1");
}

/// The places in `names` in the order of the devices.
std::vector<std::size_t> from_the_sink(const std::vector<DeviceName>& names, const text::Value* sink) {
  std::vector<std::size_t> order(names.size());
  std::iota(order.begin(), order.end(), 0);
  if (sink == nullptr) return order;
  const std::string id = plain_id(sink->string());
  const auto chosen =
      std::find_if(order.begin(), order.end(), [&](std::size_t i) { return names[i].id == id; });
  if (chosen == order.end())
    sink->fail("the file has no ID " + text::quote(id),
               "name one as it is written there, such as " + text::quote(names[0].id));
  std::rotate(order.begin(), chosen, chosen + 1);
  return order;
}

}  // namespace

std::optional<std::size_t> as_device_number(std::string_view id) {
  const std::optional<text::Decimal> number =
      id.find_first_of("eE") == std::string_view::npos ? number_in(id) : std::nullopt;
  if (!number || number->normalised().exponent < 0) return std::nullopt;
  const std::optional<__int128> count = number->to_count(0);
  return count && *count >= 0 && *count <= UINT16_MAX ? std::optional(static_cast<std::size_t>(*count))
                                                      : std::nullopt;
}

std::string plain_id(std::string_view written) {
  const std::optional<std::size_t> number = as_device_number(written);
  return number ? std::to_string(*number) : std::string(written);
}

Devices number_devices(const std::vector<DeviceName>& names, const NamingRules& rules, Manifest& manifest) {
  if (!rules.are_indices && rules.sink == nullptr) {
    if (std::optional<Devices> devices = by_known_labels(names, rules, manifest)) return *devices;
  }
  const std::size_t count = manifest.devices.size();
  const bool are_numbers = are_our_numbers(names, rules, count);
  const std::vector<std::size_t> order = from_the_sink(names, rules.sink);
  std::vector<std::size_t> numbers(names.size());
  for (std::size_t i = 0; i < order.size(); ++i)
    numbers[order[i]] = are_numbers ? as_device_number(names[order[i]].id).value() : i;

  const auto surplus =
      std::find_if(numbers.begin(), numbers.end(), [&](std::size_t number) { return number >= count; });
  if (surplus != numbers.end() && !rules.may_leave_out) {
    const DeviceName& name = names[surplus - numbers.begin()];
    throw text::InputError(
        name.where,
        are_numbers ? fmt::format("the ID {} is out of range: the devices are 0 to {}", name.id, count - 1)
                    : fmt::format("the file has {} devices, and the manifest only {}", names.size(), count),
        names.size() > count
            ? fmt::format("remove some, or set 'reporters' to {}", names.size() - manifest.sink_count())
            : "remove the row, or raise 'reporters' in the manifest");
  }
  // What follows the last reporter is then another reporter, and not a sink.
  const std::size_t used = surplus == numbers.end() ? count : manifest.reporters + 1U;
  const text::Location file{names[0].where.file};
  if (surplus != numbers.end()) {
    manifest.warnings.push_back(
        text::located(file, are_numbers ? fmt::format("the rows of IDs above {} are left out", used - 1)
                                        : fmt::format("all but the first {} devices are left out", used)));
  }
  if (!are_numbers && rules.sink == nullptr && std::any_of(names.begin(), names.end(), is_number)) {
    manifest.warnings.push_back(text::located(
        file,
        fmt::format("its IDs are taken as labels, and {} as the sink; set 'sink' beside 'file' to choose",
                    text::quote(names[0].id))));
  }
  Devices devices(names.size());
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (numbers[i] >= used) continue;
    devices[i] = NodeId{static_cast<std::uint16_t>(numbers[i])};
    if (!are_numbers) manifest.devices[numbers[i]].label = label_of(names[i].id);
  }
  return devices;
}

}  // namespace magpie::manifest
