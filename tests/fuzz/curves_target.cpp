#include <cmath>
#include <stdexcept>

#include "catalogue/curves.h"
#include "fuzz/memory_file.h"
#include "fuzz/targets.h"
#include "manifest/curves_file.h"
#include "models/generator.h"
#include "text/yaml.h"

namespace magpie::fuzz {
namespace {

void require_a_cell(const std::vector<node::IvCurve>& curves) {
  node::Panel panel;
  try {
    const text::Value figures = text::Value::map().put("curves", catalogue::write_curves(curves));
    panel.cell = std::make_shared<const node::Cell>(catalogue::read_cell("fuzzed", figures));
  } catch (const text::InputError& error) {
    throw std::logic_error(std::string("curves that were read cannot be written back: ") + error.what());
  }
  for (const double light_lx : {0.001, 150.0, 500.0, 2e5}) {
    const node::Generator cell(panel, light_lx);
    double before = cell.most_current().value;
    for (int step = 0; step <= 20; ++step) {
      const double amperes = cell.current_at({cell.open_circuit().value * step / 20}).value;
      if (!std::isfinite(amperes) || amperes < 0 || amperes > before * (1 + 1e-9))
        throw std::logic_error("a cell's current does not fall with its voltage");
      before = amperes;
    }
  }
}

}  // namespace

void cell_curves(Bytes input) {
  const std::string file = file_in_memory(input);
  for (const char* keys : {"{}", "{name: a}"}) {
    std::vector<node::IvCurve> curves;
    try {
      std::vector<std::string> warnings;
      curves =
          manifest::read_curves_files(text::parse_yaml(keys, "keys").put("curves", file), "", 200, warnings);
    } catch (const text::InputError&) {
      continue;
    }
    require_a_cell(curves);
  }
}

}  // namespace magpie::fuzz
