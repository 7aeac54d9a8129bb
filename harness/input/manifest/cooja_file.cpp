// The motes of a Cooja simulation, a .csc file.
#include "manifest/positions_file.h"
#include "manifest/table_file.h"
#include "trace/xml_part.h"

namespace magpie::manifest {

PositionsFile read_cooja_simulation(const TableFile& file) {
  const std::vector<TableFile::Line>& lines = file.lines();
  const auto line_number = [&](std::int64_t counted) {
    return lines[std::clamp<std::int64_t>(counted, 1, std::ssize(lines)) - 1].number;
  };
  std::size_t next = 0;
  const auto pieces = [&](std::string& out) {
    if (next == lines.size()) return false;
    out.append(text::trim(lines[next++].text)).push_back('\n');
    return true;
  };
  const auto refuse = [&](const std::string& problem, std::int64_t counted) {
    file.fail(line_number(counted), "the file " + problem, "save it from Cooja again");
  };
  trace::XmlPart xml(pieces, refuse, "UTF-8");

  PositionsFile positions;
  bool in_simulation = false;
  std::optional<DeviceName> mote;
  std::optional<double> x, y, z;
  const auto coordinate = [&](std::string_view written, std::string_view axis) {
    return file.number({line_number(xml.line()), ""}, text::trim(written), axis).to_double();
  };
  // Plugins have elements called mote too, but they lie outside the simulation.
  xml.on_start = [&](std::string_view element, trace::XmlPart::Attributes attributes) {
    in_simulation = in_simulation || element == "simulation";
    if (in_simulation && element == "mote") {
      mote = {"", file.at(line_number(xml.line()))};
      x = y = z = std::nullopt;
    }
    if (!mote || element != "pos") return;
    x = coordinate(attributes["x"], "x");
    y = coordinate(attributes["y"], "y");
    if (!attributes["z"].empty()) z = coordinate(attributes["z"], "z");
  };
  xml.on_end = [&](std::string_view element, std::string_view content) {
    in_simulation = in_simulation && element != "simulation";
    if (!mote) return;
    if (element == "x") x = coordinate(content, element);
    if (element == "y") y = coordinate(content, element);
    if (element == "z") z = coordinate(content, element);
    if (element == "id") mote->id = plain_id(text::trim(content));
    if (element != "mote") return;
    if (!x || !y) file.fail(mote->where.line, "the mote has no position", "give it one in Cooja");
    positions.tracks.push_back({*mote, {{{}, {*x, *y, z.value_or(0)}}}});
    mote.reset();
  };
  xml.read_whole();
  if (positions.tracks.empty())
    file.fail(0, "this XML is no Cooja simulation with motes", "give a .csc file, GeoJSON or a table");
  return positions;
}

}  // namespace magpie::manifest
