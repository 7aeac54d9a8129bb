#include "cluster/status_json.h"

#include <fmt/format.h>

#include <map>

#include "cluster/inspection.h"

namespace magpie::cluster {
namespace {

std::string json_string(std::string_view words) {
  return '"' + text::replace_all(text::replace_all(as_string_field(words), "\\", "\\\\"), "\"", "\\\"") + '"';
}

double in_seconds(std::int64_t nanoseconds) { return to_seconds(Nanos{nanoseconds}); }

class JsonObject {
 public:
  /// `value` is a number, a truth or JSON text. Unless it is `known`, it is null.
  JsonObject& add(std::string_view key, const auto& value, bool known = true) {
    text_.append(text_.size() == 1 ? "\"" : ", \"").append(key).append("\": ");
    text_ += known ? fmt::to_string(value) : "null";
    return *this;
  }
  [[nodiscard]] std::string text() const { return text_ + "}"; }

 private:
  std::string text_ = "{";
};

std::string json_list(const auto& items, auto write) {
  std::string list = "[";
  for (const auto& item : items) list.append(list.size() == 1 ? "" : ", ").append(write(item));
  return list + "]";
}

std::string counters_json(const google::protobuf::Map<std::string, std::uint64_t>& counters) {
  std::string items;
  for (const auto& [name, count] : std::map<std::string, std::uint64_t>(counters.begin(), counters.end()))
    items += fmt::format("{}{}: {}", items.empty() ? "" : ", ", json_string(name), count);
  return "{" + items + "}";
}

std::string link_json(const v1::LinkState& link) {
  JsonObject json;
  json.add("from", link.sender()).add("to", link.listener());
  json.add("received", link.received()).add("lost", link.lost());
  return json.add("level_dbm", link.level_dbm(), link.has_level_dbm()).text();
}

std::string line_json(const v1::LogLine& line) {
  JsonObject json;
  json.add("time_s", in_seconds(line.time())).add("device", line.device());
  return json.add("text", json_string(line.text())).text();
}

std::string frame_json(const v1::SeenFrame& frame) {
  const auto hearing_json = [](const v1::SeenFrame::Hearing& hearing) {
    JsonObject json;
    json.add("listener", hearing.listener()).add("fate", json_string(hearing.fate()));
    return json.add("level_dbm", hearing.level_dbm(), hearing.has_level_dbm()).text();
  };
  std::string payload;
  for (const unsigned char byte : frame.payload()) payload += fmt::format("{:02x}", byte);
  JsonObject json;
  json.add("start_s", in_seconds(frame.start())).add("end_s", in_seconds(frame.end()));
  json.add("sender", frame.sender())
      .add("radio", json_string(frame.radio()))
      .add("channel", frame.channel())
      .add("carrier_khz", frame.carrier_khz());
  json.add("fate", json_string(frame.fate())).add("payload", json_string(payload));
  return json.add("hearings", json_list(frame.hearings(), hearing_json)).text();
}

JsonObject device_object(const v1::DeviceState& device) {
  const v1::Place& place = device.place();
  JsonObject json;
  json.add("id", device.id()).add("powered", device.powered()).add("in_outage", device.in_outage());
  json.add("voltage_v", device.millivolts() / 1e3);
  json.add("harvested_j", device.harvested_joules()).add("consumed_j", device.consumed_joules());
  json.add("root", device.root()).add("parent", device.parent()).add("slot", device.slot());
  json.add("epoch", device.epoch()).add("time_valid", device.time_valid());
  json.add("opportunities", device.opportunities()).add("delivered", device.delivered());
  json.add("last_delivered_s", in_seconds(device.last_delivered()), device.has_last_delivered());
  json.add("sink", device.sink()).add("label", json_string(device.label()));
  json.add("state", json_string(device.state())).add("queued", device.queued());
  json.add("position_m", fmt::format("[{}, {}, {}]", place.x(), place.y(), place.z()), device.has_place());
  json.add("next_hop", device.next_hop(), device.has_next_hop()).add("relayed", device.relayed());
  json.add("readings_taken", device.readings_taken()).add("readings_delivered", device.readings_delivered());
  return json;
}

std::string detailed_json(const v1::DeviceState& device) {
  JsonObject json = device_object(device);
  json.add("links", json_list(device.links(), link_json)).add("counters", counters_json(device.counters()));
  return json.add("log", json_list(device.log(), line_json)).text();
}

std::string cause_json(const v1::Cause& cause) {
  JsonObject json;
  json.add("event", json_string(text::lower(v1::Until::Event_Name(cause.event()))));
  json.add("time_s", in_seconds(cause.time())).add("device", cause.device(), cause.has_device());
  return json.add("what", json_string(cause.what())).text();
}

std::string fault_json(const v1::ListedFault& fault) {
  JsonObject json;
  json.add("index", fault.index()).add("fault", json_string(fault.yaml()));
  return json.add("phase", json_string(text::lower(v1::ListedFault::Phase_Name(fault.phase())))).text();
}

}  // namespace

std::string status_json(const v1::RunStatus& status, v1::Command::VerbCase verb) {
  JsonObject json;
  json.add("state", json_string(text::lower(v1::RunStatus::State_Name(status.state()))));
  json.add("time_s", in_seconds(status.time())).add("duration_s", in_seconds(status.duration()));
  json.add("wall_s", in_seconds(status.wall())).add("speed", status.speed(), status.speed() != 0);
  json.add("lag_s", in_seconds(status.lag()));
  json.add("formed_at_s", in_seconds(status.formed_at()), status.has_formed_at());
  json.add("opportunities", status.opportunities()).add("delivered", status.delivered());
  json.add("workers_expected", status.workers_expected())
      .add("workers", json_list(status.workers(), json_string));
  json.add("violations", status.violations());
  if (status.has_injected_at()) json.add("injected_at_s", in_seconds(status.injected_at()));
  if (status.has_lifted_at()) json.add("lifted_at_s", in_seconds(status.lifted_at()));
  if (status.has_seeking()) json.add("seeking_s", in_seconds(status.seeking()));
  if (status.has_cause()) json.add("cause", cause_json(status.cause()));
  if (!status.error().empty()) json.add("error", json_string(status.error()));
  if (verb == v1::Command::kFaults || !status.faults().empty())
    json.add("faults", json_list(status.faults(), fault_json));
  if (status.has_device()) json.add("device", detailed_json(status.device()));
  if (verb == v1::Command::kDevices)
    json.add("devices",
             json_list(status.devices(), [](const auto& each) { return device_object(each).text(); }));
  if (verb == v1::Command::kLinks) json.add("links", json_list(status.links(), link_json));
  if (verb == v1::Command::kCounters) json.add("counters", counters_json(status.counters()));
  return json.text();
}

std::string news_json(const v1::News& news) {
  std::multimap<std::int64_t, std::string> by_time;
  for (const v1::SeenFrame& frame : news.frames()) by_time.emplace(frame.end(), frame_json(frame));
  for (const v1::LogLine& line : news.log()) by_time.emplace(line.time(), line_json(line));
  std::string lines;
  for (const auto& [time, line] : by_time) lines += line + "\n";
  if (news.missed_frames() + news.missed_lines() == 0) return lines;
  return lines +
         JsonObject()
             .add("missed_frames", news.missed_frames())
             .add("missed_lines", news.missed_lines())
             .text() +
         "\n";
}

}  // namespace magpie::cluster
