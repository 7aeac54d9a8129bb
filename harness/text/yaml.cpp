#include "text/yaml.h"

#include <fmt/core.h>
#include <yaml-cpp/binary.h>
#include <yaml-cpp/emitter.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <bit>
#include <map>
#include <sstream>

#include "text/line_reader.h"

namespace magpie::text {
namespace {

[[noreturn]] void refuse_depth(const Location& where) {
  throw InputError(where, fmt::format("values are nested more than {} deep", kMaxYamlDepth),
                   "check the brackets and the indentation");
}

/// A path is bytes, and need not be UTF-8. Under these keys alone, such a one is written as YAML's !!binary.
bool holds_path(std::string_view key) {
  return key == "file" || key == "library" || key == "program" || key == "image";
}

/// yaml-cpp gives the escapes for U+0085 and U+00A0 as single bytes, which are not UTF-8.
std::string with_whole_escapes(std::string_view text) {
  std::string whole;
  int continuations = 0;
  for (const char letter : text) {
    const int leading_ones = std::countl_one(static_cast<unsigned char>(letter));
    if (leading_ones == 1 && continuations == 0) whole += '\xC2';
    continuations = std::max(0, leading_ones == 1 ? continuations - 1 : leading_ones - 1);
    whole += letter;
  }
  return whole;
}

/// Builds the tree from the parser's events, since yaml-cpp's own tree hides repeats and shares aliases.
class TreeBuilder final : public YAML::EventHandler {
 public:
  explicit TreeBuilder(std::string name) : name_(std::move(name)) { root_.where = {name_, 1}; }

  Value take_root() { return std::move(root_); }

  void OnDocumentStart(const YAML::Mark& /*mark*/) override {}
  void OnDocumentEnd() override {}
  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    add(start(mark, "", Value::Kind::null), anchor);
  }
  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& text) override {
    const bool is_bytes = tag == "tag:yaml.org,2002:binary" && !open_.empty() && open_.back().key &&
                          holds_path(open_.back().key->scalar) && anchor == YAML::NullAnchor;
    Value value = start(mark, is_bytes ? "" : tag, Value::Kind::scalar);
    if (is_bytes) {
      const std::vector<unsigned char> bytes = YAML::DecodeBase64(text);
      value.scalar.assign(bytes.begin(), bytes.end());
    } else {
      value.scalar = with_whole_escapes(text);
    }
    add(std::move(value), anchor);
  }
  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) throw InputError(at(mark), "an alias refers to the value that holds it");
    charge(found->second, open_.size(), at(mark));
    add(found->second, YAML::NullAnchor);
  }
  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({start(mark, tag, Value::Kind::list), anchor});
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value /*style*/) override {
    open_.push_back({start(mark, tag, Value::Kind::map), anchor});
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Value value;
    YAML::anchor_t anchor;
    std::optional<Value> key;
    std::map<std::string, std::int64_t> key_lines;
  };

  [[nodiscard]] Location at(const YAML::Mark& mark) const { return {name_, mark.line + 1}; }

  void charge(const Value& value, std::size_t depth, const Location& where) {
    if (depth > kMaxYamlDepth) refuse_depth(where);
    copied_bytes_ += value.scalar.size() + value.key.size();
    if (++values_ > kMaxYamlValues || copied_bytes_ > kMaxYamlBytes) {
      throw InputError(where,
                       fmt::format("with aliases expanded, the file passes the limit of {} values or {} MiB",
                                   kMaxYamlValues, kMaxYamlBytes >> 20U),
                       "use fewer aliases or shorter lists");
    }
    for (const Value& child : value.children) charge(child, depth + 1, where);
  }

  Value start(const YAML::Mark& mark, const std::string& tag, Value::Kind kind) {
    if (tag.size() > 1) throw InputError(at(mark), "tags are not supported: " + quote(tag), "remove the tag");
    Value value{.kind = kind, .where = at(mark)};
    charge(value, open_.size(), value.where);
    return value;
  }

  void close() {
    Open done = std::move(open_.back());
    open_.pop_back();
    add(std::move(done.value), done.anchor);
  }

  void add(Value value, YAML::anchor_t anchor) {
    if (anchor != YAML::NullAnchor) {
      charge(value, 0, value.where);
      anchors_[anchor] = value;
    }
    if (open_.empty()) {
      if (value.kind == Value::Kind::null) return;
      if (root_.kind != Value::Kind::null) {
        throw InputError(value.where, "a second document starts here",
                         "remove the '---' above, or align this line with the first");
      }
      root_ = std::move(value);
      return;
    }
    Open& parent = open_.back();
    if (parent.value.kind == Value::Kind::map && !parent.key) {
      check_key(parent, value);
      parent.key = std::move(value);
      return;
    }
    if (parent.key) {
      value.key = std::move(parent.key->scalar);
      value.where = std::move(parent.key->where);
      parent.key.reset();
    }
    parent.value.children.push_back(std::move(value));
  }

  static void check_key(Open& parent, const Value& key) {
    if (key.kind != Value::Kind::scalar)
      throw InputError(key.where, "a key must be a word", "write key: value");
    const auto [earlier, is_new] = parent.key_lines.emplace(key.scalar, key.where.line);
    if (!is_new) {
      throw InputError(key.where, "the key " + quote(key.scalar) + " is repeated",
                       fmt::format("it is also on line {}; keep one of the two", earlier->second));
    }
  }

  std::string name_;
  Value root_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Value> anchors_;
  std::size_t values_ = 0;
  std::size_t copied_bytes_ = 0;
};

/// Text pasted from a web page has no-break spaces where YAML needs real ones.
std::string with_plain_spaces(std::string_view text) {
  constexpr std::string_view kNoBreak = "\u00A0";
  std::string result;
  while (!text.empty()) {
    const bool between_words =
        text.starts_with(kNoBreak) &&
        (result.empty() || std::string_view(" \n:,-").find(result.back()) != std::string_view::npos);
    result += between_words ? ' ' : text[0];
    text.remove_prefix(between_words ? kNoBreak.size() : 1);
  }
  return result;
}

void refuse_tab_indents(const std::vector<std::string_view>& lines, const std::string& name) {
  for (std::size_t i = 0; i < lines.size(); ++i) {
    const std::size_t first = lines[i].find_first_not_of(" \t");
    if (first != std::string_view::npos && lines[i][first] != '#' && lines[i].starts_with('\t')) {
      throw InputError({name, static_cast<std::int64_t>(i + 1)}, "the line is indented with a tab",
                       "YAML indents with spaces");
    }
  }
}

/// yaml-cpp reads all of a run of opening brackets, at hundreds of bytes each, before it reports the first.
void refuse_runaway_brackets(std::string_view text, const std::string& name) {
  // Far above the real limit, since brackets in quotes and comments count here too.
  constexpr std::size_t kMostOpen = 10'000;
  std::size_t open = 0;
  std::int64_t line = 1;
  for (const char letter : text) {
    if (letter == '\n') ++line;
    if ((letter == ']' || letter == '}') && open > 0) --open;
    if ((letter == '[' || letter == '{') && ++open > kMostOpen) refuse_depth({name, line});
  }
}

Value parse_decoded(const std::string& text, const std::string& name) {
  refuse_runaway_brackets(text, name);
  // yaml-cpp overlooks an unclosed quote when the text ends in a newline.
  std::istringstream stream(with_plain_spaces(text) + "#");
  TreeBuilder builder(name);
  try {
    YAML::Parser parser(stream);
    // The parser can report empty documents for ever without moving on.
    constexpr int kMaxDocuments = 8;
    for (int documents = 1; parser.HandleNextDocument(builder); ++documents) {
      if (documents == kMaxDocuments) throw YAML::ParserException(YAML::Mark(), "stray punctuation");
    }
  } catch (const YAML::Exception& error) {
    const std::vector<std::string_view> lines = split(text, '\n');
    refuse_tab_indents(lines, name);
    const auto last = std::max<std::int64_t>(static_cast<std::int64_t>(lines.size()) - 1, 1);
    throw InputError({name, std::clamp<std::int64_t>(error.mark.line + 1, 1, last)},
                     "this is not valid YAML: " + error.msg,
                     "check the indentation, brackets and quotes on this line and above it");
  }
  Value root = builder.take_root();
  root.label("");
  return root;
}

bool fits_one_line(const Value& value) {
  constexpr std::size_t kMostKeys = 3;
  if (value.kind == Value::Kind::map && value.children.size() > kMostKeys) return false;
  return std::all_of(value.children.begin(), value.children.end(),
                     [](const Value& child) { return child.children.empty(); });
}

void emit(YAML::Emitter& out, const Value& value, bool flow) {
  if (value.kind == Value::Kind::null) {
    out << YAML::Null;
  } else if (value.kind == Value::Kind::scalar && holds_path(value.key) && !is_utf8(value.scalar)) {
    out << YAML::Binary(reinterpret_cast<const unsigned char*>(value.scalar.data()), value.scalar.size());
  } else if (value.kind == Value::Kind::scalar) {
    // The emitter leaves some text plain that its own parser then reads differently.
    const bool plain = std::all_of(value.scalar.begin(), value.scalar.end(), [](char letter) {
      return std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
             std::string_view("_-./%").find(letter) != std::string_view::npos;
    });
    if (!plain || value.scalar == "-") out << YAML::DoubleQuoted;
    out << value.scalar;
  } else if (value.kind == Value::Kind::list) {
    out << (flow ? YAML::Flow : YAML::Block) << YAML::BeginSeq;
    for (const Value& item : value.children) emit(out, item, true);
    out << YAML::EndSeq;
  } else {
    out << (flow ? YAML::Flow : YAML::Block) << YAML::BeginMap;
    for (const Value& entry : value.children) {
      out << YAML::Key << entry.key << YAML::Value;
      emit(out, entry, flow || fits_one_line(entry));
    }
    out << YAML::EndMap;
  }
}

}  // namespace

Value read_yaml(const std::filesystem::path& file) {
  if (file == "-") return parse_decoded(read_text("/dev/stdin", kMaxYamlBytes), "standard input");
  return parse_decoded(read_text(file, kMaxYamlBytes), file.string());
}

Value parse_yaml(std::string_view bytes, const std::string& name) {
  return parse_decoded(decode_text(bytes, name, kMaxYamlBytes), name);
}

std::string to_yaml(const Value& root) {
  YAML::Emitter out;
  emit(out, root, false);
  return std::string(out.c_str()) + "\n";
}

std::string to_flow_yaml(const Value& value) {
  YAML::Emitter out;
  emit(out, value, true);
  return out.c_str();
}

}  // namespace magpie::text
