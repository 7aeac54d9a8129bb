// The site as the report and the live view draw it: where things are, and how far the sinks hear.
#pragma once

#include <span>

#include "manifest/manifest.h"
#include "report/json_text.h"
#include "run/routes.h"

namespace magpie::report {

/// Adds the key "topology".
void write_topology(JsonText& json, const manifest::MediumSettings& medium);

/// Adds "coverage": for each floor, the squares from which no sink would hear an ordinary reporter at its
/// mean level. `sinks` are their positions, in the order of their IDs. The medium must have positions.
void write_coverage(JsonText& json, const manifest::Manifest& manifest,
                    std::span<const manifest::Position> sinks);

/// Adds "routes": from ID 1, each reporter's last hop, what it relayed, and by how much the mean level of
/// that hop (without one, of its link to the best sink) lies above the listener's sensitivity at `time`.
void write_routes(JsonText& json, const manifest::Manifest& manifest, const run::Routes& routes,
                  TrueTime time);

}  // namespace magpie::report
