#include "manifest/fault_yaml.h"

#include "manifest/fields.h"
#include "manifest/ids.h"

namespace magpie::manifest {
namespace {

/// In the order of Fault::Kind.
text::Names fault_names() { return {"rtc_loss", "sink_outage", "node_outage"}; }

}  // namespace

std::string_view name_of(Fault::Kind kind) { return fault_names().at(static_cast<std::size_t>(kind)); }

Fault read_fault(const text::Value& value, std::uint16_t reporters) {
  value.allow_keys({"at", "kind", "nodes", "for"});
  Fault fault;
  fault.kind = static_cast<Fault::Kind>(value.require("kind", "rtc_loss").choice(fault_names()));
  fault.at = value.require("at", "10min").time({"0s", kLongestTime});

  if (const text::Value* length = value.find("for")) {
    if (fault.kind == Fault::Kind::rtc_loss) length->fail("an rtc_loss is over at once", "remove 'for'");
    fault.length = length->time({"1us", kLongestTime});
  }
  if (fault.kind == Fault::Kind::sink_outage) {
    if (const text::Value* nodes = value.find("nodes")) {
      nodes->fail("a sink_outage strikes only the sink", "remove 'nodes', or use kind: node_outage");
    }
    fault.nodes = {kSinkId};
  } else {
    fault.nodes = read_ids(value.require("nodes", "[1, 2]"), reporters,
                           fault.kind == Fault::Kind::rtc_loss ? SinkIs::allowed : SinkIs::refused);
  }
  return fault;
}

text::Value write_fault(const Fault& fault) {
  text::Value value = text::Value::map();
  value.put("at", text::format_time(fault.at)).put("kind", std::string(name_of(fault.kind)));
  if (fault.kind != Fault::Kind::sink_outage) value.put("nodes", write_ids(fault.nodes));
  if (fault.length) value.put("for", text::format_time(*fault.length));
  return value;
}

}  // namespace magpie::manifest
