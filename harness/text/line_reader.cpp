#include "text/line_reader.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "text/input_files.h"
#include "text/strings.h"

namespace magpie::text {
namespace {

constexpr std::size_t kChunkBytes = 1U << 16U;

void append_utf8(std::string& out, std::uint32_t code) {
  const unsigned trailing =
      (code >= 0x80 ? 1U : 0U) + (code >= 0x800 ? 1U : 0U) + (code >= 0x10000 ? 1U : 0U);
  const std::uint32_t lead = trailing == 0 ? 0 : 0xFF80U >> trailing;
  out += static_cast<char>(lead | (code >> (6 * trailing)));
  for (unsigned i = trailing; i-- > 0;) out += static_cast<char>(0x80U | ((code >> (6 * i)) & 0x3FU));
}

/// Of the UTF-8 sequence that `text` starts with; zero if it is malformed.
std::size_t sequence_length(std::string_view text) {
  const auto byte = [&](std::size_t i) { return static_cast<unsigned char>(text[i]); };
  const unsigned lead = byte(0);
  if (lead < 0x80) return 1;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const std::size_t length = 2 + (lead >= 0xE0 ? 1 : 0) + (lead >= 0xF0 ? 1 : 0);
  if (text.size() < length) return 0;
  for (std::size_t i = 1; i < length; ++i) {
    if ((byte(i) & 0xC0U) != 0x80U) return 0;
  }
  const bool overlong = (lead == 0xE0 && byte(1) < 0xA0) || (lead == 0xF0 && byte(1) < 0x90);
  const bool no_character = (lead == 0xED && byte(1) >= 0xA0) || (lead == 0xF4 && byte(1) >= 0x90);
  return overlong || no_character ? 0 : length;
}

std::string repair(std::string_view line) {
  std::string result;
  while (!line.empty()) {
    const std::size_t length = sequence_length(line);
    const std::string_view character = length == 0 ? kUnreadable : line.substr(0, length);
    // Files that were joined carry byte-order marks further down too. Ctrl-Z ends some DOS files.
    if (character != "\uFEFF" && character != "\x1A") result += character;
    line.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return result;
}

std::string join_lines(LineReader& reader) {
  std::string result;
  while (const auto line = reader.next()) result.append(*line).push_back('\n');
  return result;
}

}  // namespace

void require_readable(const std::filesystem::path& file, const Location& named_at) {
  const auto refuse = [&](std::string_view reason, const std::string& suggestion) {
    throw InputError(named_at, fmt::format("cannot read {}: {}", file.string(), reason), suggestion);
  };
  std::error_code error;
  if (std::filesystem::is_directory(file, error)) refuse("it is a folder", "name a file");
  if (access(file.c_str(), R_OK) == 0) return note_input(file);
  const std::string reason = lower(std::generic_category().message(errno));

  std::vector<std::string> neighbours;
  for (const auto& entry : std::filesystem::directory_iterator(file.parent_path() / ".", error)) {
    if (entry.path().filename() != file.filename()) neighbours.push_back(entry.path().filename());
    if (neighbours.size() == 1000) break;
  }
  std::sort(neighbours.begin(), neighbours.end());
  const std::string_view similar = closest(file.filename().string(), {neighbours.begin(), neighbours.end()});
  refuse(reason, similar.empty() ? "check the path" : fmt::format("did you mean {}?", quote(similar)));
}

LineReader::LineReader(const std::filesystem::path& file, Limits limits)
    : name_(file.string()), limits_(limits) {
  require_readable(file);
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  if (!error && size > limits_.file_bytes) refuse_size();
  stream_ = std::make_unique<std::ifstream>(file, std::ios::binary);
}

LineReader::LineReader(std::unique_ptr<std::istream> stream, std::string name, Limits limits)
    : stream_(std::move(stream)), name_(std::move(name)), limits_(limits) {}

LineReader::~LineReader() = default;

void LineReader::refuse_size() const {
  throw InputError({name_},
                   fmt::format("the file is larger than the limit of {} MiB", limits_.file_bytes >> 20U),
                   "check that this is the right file, or shorten it");
}

void LineReader::detect_encoding() {
  using namespace std::string_view_literals;
  if (raw_.starts_with("\xFF\xFE\0\0"sv) || raw_.starts_with("\0\0\xFE\xFF"sv)) {
    throw InputError({name_}, "the file is saved as UTF-32", "save it as UTF-8");
  }
  if (raw_.starts_with("\x1F\x8B") || raw_.starts_with("PK\x03\x04")) {
    throw InputError({name_}, "the file is compressed, or a spreadsheet", "unpack it, or export it as text");
  }
  // Without a mark, UTF-16 shows in the zero half of its first two characters.
  const auto zero_at = [&](std::size_t i) {
    return raw_.size() >= 4 && raw_[i] == 0 && raw_[i + 2] == 0 && raw_[1 - i] != 0 && raw_[3 - i] != 0;
  };
  if (raw_.starts_with("\xFF\xFE") || zero_at(1)) encoding_ = Encoding::utf16_little;
  if (raw_.starts_with("\xFE\xFF") || zero_at(0)) encoding_ = Encoding::utf16_big;
}

void LineReader::decode_utf16() {
  const std::size_t high = encoding_ == Encoding::utf16_little ? 1 : 0;
  const auto unit = [&](std::size_t at) {
    return static_cast<unsigned char>(raw_[at + high]) * 256U +
           static_cast<unsigned char>(raw_[at + 1 - high]);
  };
  std::size_t at = 0;
  for (; at + 2 <= raw_.size(); at += 2) {
    std::uint32_t code = unit(at);
    if ((code & 0xFC00U) == 0xD800U) {
      if (at + 4 > raw_.size()) break;
      if ((unit(at + 2) & 0xFC00U) == 0xDC00U) {
        at += 2;
        code = 0x10000 + ((code & 0x3FFU) << 10U) + (unit(at) & 0x3FFU);
      }
    }
    append_utf8(decoded_, code);
  }
  raw_.erase(0, at);
}

bool LineReader::refill() {
  decoded_.erase(0, position_);
  position_ = 0;
  const std::size_t kept = raw_.size();
  raw_.resize(kept + kChunkBytes);
  stream_->read(&raw_[kept], kChunkBytes);
  const auto count = static_cast<std::size_t>(stream_->gcount());
  raw_.resize(kept + count);
  if (stream_->bad()) throw InputError(where(), "reading the file failed");
  if (count == 0 && kept > 0) {
    throw InputError({name_, line_ + 1}, "the file ends in the middle of a UTF-16 character",
                     "save it again");
  }
  if (count == 0) return false;
  if (bytes_read_ == 0) detect_encoding();
  bytes_read_ += count;
  if (bytes_read_ > limits_.file_bytes) refuse_size();
  if (encoding_ == Encoding::utf8) {
    decoded_ += raw_;
    raw_.clear();
  } else {
    decode_utf16();
  }
  return true;
}

std::optional<std::string_view> LineReader::next() {
  if (after_carriage_return_ && (position_ < decoded_.size() || refill()) && decoded_[position_] == '\n') {
    ++position_;
  }
  after_carriage_return_ = false;

  std::size_t length = 0;
  bool plain = true;
  while (true) {
    if (position_ + length == decoded_.size()) {
      if (refill()) continue;
      if (length == 0) return std::nullopt;
      break;
    }
    const auto byte = static_cast<unsigned char>(decoded_[position_ + length]);
    if (byte == '\n' || byte == '\r') {
      after_carriage_return_ = byte == '\r';
      break;
    }
    if (byte == 0) throw InputError({name_, line_ + 1}, "this is binary data, not text", "check the file");
    plain = plain && byte < 0x80 && byte != 0x1A;
    if (++length > limits_.line_bytes) {
      throw InputError({name_, line_ + 1},
                       fmt::format("the line is longer than the limit of {} bytes", limits_.line_bytes),
                       "check that this is the right file");
    }
  }
  ++line_;
  const std::string_view line = std::string_view(decoded_).substr(position_, length);
  position_ = std::min(position_ + length + 1, decoded_.size());
  if (plain) return line;
  repaired_ = repair(line);
  return repaired_;
}

bool is_utf8(std::string_view bytes) {
  for (std::size_t length = 0; !bytes.empty(); bytes.remove_prefix(length)) {
    length = sequence_length(bytes);
    if (length == 0) return false;
  }
  return true;
}

std::string readable(std::string bytes) { return is_utf8(bytes) ? std::move(bytes) : repair(bytes); }

std::string read_text(const std::filesystem::path& file, std::size_t max_bytes) {
  LineReader reader(file, {max_bytes, max_bytes});
  return join_lines(reader);
}

std::string decode_text(std::string_view bytes, const std::string& name, std::size_t max_bytes) {
  LineReader reader(std::make_unique<std::istringstream>(std::string(bytes)), name, {max_bytes, max_bytes});
  return join_lines(reader);
}

}  // namespace magpie::text
