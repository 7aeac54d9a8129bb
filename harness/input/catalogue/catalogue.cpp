#include "catalogue/catalogue.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "text/line_reader.h"
#include "text/yaml.h"

namespace magpie::catalogue {
namespace {

namespace fs = std::filesystem;
using text::Value;

constexpr std::array<std::string_view, 5> kSections{"cells", "chargers", "stores", "buildings", "walls"};
constexpr std::size_t kLongestName = 64;

constexpr std::array<std::pair<std::string_view, std::string_view>, 4> kShipped{{
    {
        "cells.yaml",
#include "cells.yaml.inc"
    },
    {
        "chargers.yaml",
#include "chargers.yaml.inc"
    },
    {
        "stores.yaml",
#include "stores.yaml.inc"
    },
    {
        "buildings.yaml",
#include "buildings.yaml.inc"
    },
}};

std::string read_line(const Value& value) {
  const std::string& line = value.string();
  if (std::ranges::any_of(line, [](unsigned char letter) { return letter < ' ' || letter == 0x7F; }))
    value.fail("this is not one line of text", "join its lines");
  return line;
}

Part::Figures read_figures(const Value& map) {
  const std::size_t mark = map.require("mark", "datasheet").choice({kMarkNames.begin(), kMarkNames.end()});
  Part::Figures figures{static_cast<Mark>(mark), read_line(map.require("source", "its data sheet, page 2")),
                        map};
  figures.values.erase("mark");
  figures.values.erase("source");
  return figures;
}

Part read_part(const Value& entry, const fs::path& folder) {
  Part part{.where = entry.where, .folder = folder};
  Value unmarked = entry;
  if (const Value* about = entry.find("about")) part.about = read_line(*about);
  if (const Value* groups = entry.find("figures")) {
    for (const Value& group : groups->items()) part.figures.push_back(read_figures(group));
  }
  unmarked.erase("about");
  unmarked.erase("figures");
  if (!unmarked.entries().empty()) part.figures.push_back({Mark::assumed, "No source is given", unmarked});

  std::vector<std::string_view> seen;
  for (const Part::Figures& figures : part.figures) {
    for (const Value& figure : figures.values.entries()) {
      if (std::ranges::find(seen, figure.key) != seen.end())
        figure.fail("the part already has this figure", "keep one");
      seen.emplace_back(figure.key);
    }
  }
  return part;
}

void add_sections(const Value& root, const fs::path& folder, Parts& parts) {
  if (const Value* version = root.find("version"); version != nullptr && version->unsigned64() != 1)
    version->fail("this program reads only version 1", "write version: 1, or use a newer magpie");
  text::Names keys{kSections.begin(), kSections.end()};
  keys.emplace_back("version");
  root.allow_keys(keys);
  for (std::size_t kind = 0; kind < kSections.size(); ++kind) {
    const Value* section = root.find(kSections.at(kind));
    if (section == nullptr) continue;
    for (const Value& entry : section->entries()) {
      const std::string name = text::lower(entry.key);
      if (name.empty() || name.size() > kLongestName ||
          name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_.+") != std::string::npos) {
        entry.fail("this is not a usable name for a part",
                   fmt::format("use up to {} letters, digits, hyphens and points", kLongestName));
      }
      parts.insert_or_assign({static_cast<Kind>(kind), name}, read_part(entry, folder));
    }
  }
}

void add_path(const fs::path& path, const text::Location& named_at, Parts& parts) {
  std::vector<fs::path> files{path};
  if (std::error_code error; fs::is_directory(path, error)) {
    files.clear();
    for (const fs::directory_entry& entry : fs::directory_iterator(path, error)) {
      const bool is_yaml = entry.path().extension() == ".yaml" || entry.path().extension() == ".yml";
      if (is_yaml && !entry.path().filename().string().starts_with('.')) files.push_back(entry.path());
    }
    std::ranges::sort(files);
  }
  for (const fs::path& file : files) {
    text::require_readable(file, named_at);
    add_sections(text::read_yaml(file), file.parent_path(), parts);
  }
}

}  // namespace

Value Part::values() const {
  Value all = Value::map();
  all.where = where;
  for (const Figures& group : figures) {
    all.path = group.values.path;
    all.children.insert(all.children.end(), group.values.children.begin(), group.values.children.end());
  }
  return all;
}

void add_parts(const Value& given, const fs::path& folder, Parts& parts) {
  if (given.kind == Value::Kind::list) {
    for (const Value& item : given.items()) add_parts(item, folder, parts);
  } else if (given.kind == Value::Kind::scalar) {
    add_path(folder / given.string(), given.where, parts);
  } else {
    add_sections(given, folder, parts);
  }
}

Value write_parts(const Parts& parts) {
  std::array<Value, kSections.size()> sections;
  sections.fill(Value::map());
  for (const auto& [key, part] : parts) {
    Value groups = Value::list();
    for (const Part::Figures& figures : part.figures) {
      Value& group = groups.children.emplace_back(Value::map());
      group.put("mark", std::string(name(figures.mark))).put("source", figures.source);
      for (const Value& figure : figures.values.entries()) group.put(figure.key, figure);
    }
    Value entry = Value::map();
    if (!part.about.empty()) entry.put("about", part.about);
    sections.at(static_cast<std::size_t>(key.first)).put(key.second, entry.put("figures", std::move(groups)));
  }
  Value root = Value::map();
  for (std::size_t kind = 0; kind < sections.size(); ++kind) {
    if (!sections.at(kind).children.empty()) root.put(kSections.at(kind), sections.at(kind));
  }
  return root;
}

Parts installed_parts() {
  static const Parts kBuiltIn = [] {
    Parts parts;
    for (const auto& [file, yaml] : kShipped)
      add_sections(text::parse_yaml(yaml, std::string(file)), ".", parts);
    return parts;
  }();
  Parts parts = kBuiltIn;
  std::error_code error;
  const fs::path beside =
      fs::canonical("/proc/self/exe", error).parent_path().parent_path() / "share/magpie/parts";
  if (!error && fs::is_directory(beside, error)) add_path(beside, {}, parts);
  if (const char* paths = std::getenv("MAGPIE_PARTS")) {
    for (const std::string_view path : text::split(paths, ':')) {
      if (!path.empty()) add_path(path, {"MAGPIE_PARTS"}, parts);
    }
  }
  return parts;
}

const Parts::value_type& Catalogue::find(Kind kind, const Value& name) {
  const PartKey key{kind, text::lower(name.string())};
  if (const auto own = used_.find(key); own != used_.end()) return *own;
  if (!installed_) installed_ = installed_parts();
  if (const auto found = installed_->find(key); found != installed_->end()) return add(key, found->second);
  text::Names known;
  for (const Parts* parts : {&used_, &*installed_}) {
    for (const auto& [other, part] : *parts) {
      if (other.first == kind && std::ranges::find(known, other.second) == known.end())
        known.emplace_back(other.second);
    }
  }
  name.fail(fmt::format("the catalogue has no {} called {}", catalogue::name(kind), text::quote(name.scalar)),
            text::suggest(key.second, known));
}

}  // namespace magpie::catalogue
