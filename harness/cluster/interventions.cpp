#include "cluster/interventions.h"

#include <fmt/core.h>

#include <cmath>

#include "cluster/inspection.h"
#include "cluster/resumption.h"
#include "faults/injector.h"
#include "manifest/fault_yaml.h"
#include "manifest/placement.h"
#include "text/yaml.h"

namespace magpie::cluster {
namespace {

v1::ListedFault::Phase phase_of(manifest::Fault fault, TrueTime now) {
  if (now < TrueTime{fault.at}) return v1::ListedFault::AHEAD;
  return faults::cut_short(fault, now + std::chrono::microseconds{1}) ? v1::ListedFault::BEGUN
                                                                      : v1::ListedFault::OVER;
}

void list_fault(std::size_t index, const run::Emulation& emulation, v1::RunStatus& answer) {
  const manifest::Manifest& manifest = emulation.manifest();
  v1::ListedFault& listed = *answer.add_faults();
  listed.set_index(static_cast<std::uint32_t>(index));
  listed.set_yaml(fault_line(manifest.faults[index], manifest));
  listed.set_phase(phase_of(manifest.faults[index], emulation.now()));
}

void inject(text::Value value, run::Emulation& emulation, v1::RunStatus& answer) {
  const manifest::Manifest& manifest = emulation.manifest();
  const Nanos now = emulation.now().time_since_epoch();
  if (value.kind == text::Value::Kind::map && value.find("at") == nullptr) {
    value.put("at", text::format_time(now));
  }
  const manifest::Fault fault = manifest::read_fault(
      manifest::with_times_for_dates(value, {"at", "until"}, manifest.start), manifest::Roster(manifest));
  manifest::check_fits(value, fault, manifest.medium);
  if (fault.at < now) {
    throw text::InputError({}, "the run is already at " + text::format_time(now),
                           "leave 'at' out to mean now");
  }
  if (!emulation.inject(fault)) {
    throw text::InputError({}, "the fault comes after the run's end, or the run has too many faults");
  }
  answer.set_injected_at(manifest.faults.back().at.count());
  list_fault(manifest.faults.size() - 1, emulation, answer);
}

}  // namespace

void inject_fault(const std::string& yaml, run::Emulation& emulation, v1::RunStatus& answer) {
  inject(text::parse_yaml(yaml, "fault"), emulation, answer);
}

void move_device(const v1::Move& move, run::Emulation& emulation, v1::RunStatus& answer) {
  const manifest::Manifest& manifest = emulation.manifest();
  const NodeId device = known_device(move.device(), manifest);
  manifest::Position to{move.to().x(), move.to().y(), move.to().z()};
  if (!move.has_to() || !std::isfinite(to.x_m + to.y_m + to.z_m))
    throw text::InputError({}, "a move needs a place to go to, in metres");
  if (!move.to().has_z() && !manifest.medium.positions.empty())
    to.z_m = medium::Moves(manifest.faults).position(manifest.medium, device, emulation.now()).z_m;
  text::Value fault = text::Value::map();
  fault.put("kind", "move")
      .put("nodes", manifest::write_ids({device}))
      .put("to", manifest::write_position(to));
  inject(std::move(fault), emulation, answer);
}

void lift_faults(const std::string& which, run::Emulation& emulation, v1::RunStatus& answer) {
  const manifest::Manifest& manifest = emulation.manifest();
  bool named = false;
  for (std::size_t index = 0; index < manifest.faults.size(); ++index) {
    if (which != std::to_string(index) && which != name(manifest.faults[index].kind)) continue;
    named = true;
    const std::optional<TrueTime> time = emulation.lift(index);
    if (!time) continue;
    answer.set_lifted_at(time->time_since_epoch().count());
    list_fault(index, emulation, answer);
  }
  if (answer.has_lifted_at()) return;
  throw text::InputError({},
                         named ? fmt::format("the fault {} has not begun, or is over", text::quote(which))
                               : fmt::format("no fault has the index or kind {}", text::quote(which)),
                         "'ctl faults' lists them");
}

void list_faults(const run::Emulation& emulation, v1::RunStatus& answer) {
  for (std::size_t index = 0; index < emulation.manifest().faults.size(); ++index) {
    list_fault(index, emulation, answer);
  }
}

}  // namespace magpie::cluster
