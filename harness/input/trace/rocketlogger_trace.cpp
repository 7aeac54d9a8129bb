// RocketLogger's binary .rld, versions 1 to 4: a header that lists the channels, then blocks of samples.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include "trace/accumulator.h"
#include "trace/columns.h"
#include "trace/formats.h"

namespace magpie::trace {
namespace {

constexpr std::string_view kRldMagic = "%RLD";
constexpr std::size_t kRldLeadInBytes = 56;
constexpr std::size_t kRldChannelBytes = 28;
/// Two clocks' seconds and nanoseconds head each block.
constexpr std::size_t kRldBlockStampBytes = 32;

std::uint64_t unsigned_at(std::string_view bytes, std::size_t at, std::size_t size) {
  std::uint64_t value = 0;
  for (std::size_t i = size; i-- > 0;) value = value << 8U | static_cast<unsigned char>(bytes[at + i]);
  return value;
}

std::int64_t signed_at(std::string_view bytes, std::size_t at, std::size_t size) {
  const std::size_t spare = 64 - 8 * size;
  return static_cast<std::int64_t>(unsigned_at(bytes, at, size) << spare) >> spare;
}

struct RldChannel {
  std::string name;
  const char* unit = nullptr;  ///< Null for what gives no power, such as a temperature.
  int exponent = 0;
  std::size_t offset = 0, bytes = 0;  ///< In a sample. No bytes for a channel of one bit.
  std::optional<std::size_t> valid_bit;
};

class RldFile {
 public:
  explicit RldFile(const std::filesystem::path& file)
      : name_(file.string()), stream_(file, std::ios::binary) {
    const std::string lead = header_bytes(kRldLeadInBytes);
    const std::uint64_t version = unsigned_at(lead, 4, 2);
    if (!lead.starts_with(kRldMagic))
      throw text::InputError({name_}, "a RocketLogger file is not read while it is packed", "unpack it");
    if (version < 1 || version > 4)
      throw text::InputError({name_},
                             fmt::format("version {} of RocketLogger's format is not known here", version),
                             "export it as CSV");
    block_samples_ = unsigned_at(lead, 8, 4);
    samples_ = unsigned_at(lead, 16, 8);
    rate_ = unsigned_at(lead, 24, 2);
    const std::size_t comment = unsigned_at(lead, 48, 4);
    const std::size_t bits = unsigned_at(lead, 52, 2);
    const std::size_t count = bits + unsigned_at(lead, 54, 2);
    if (block_samples_ == 0 || rate_ == 0 || count == bits ||
        kRldLeadInBytes + comment + count * kRldChannelBytes != unsigned_at(lead, 6, 2))
      refuse_header();
    header_bytes(comment);
    identity_ = lead.substr(24, 24);
    sample_.resize((bits + 31) / 32 * 4);
    for (std::size_t i = 0; i < count; ++i)
      add_channel(header_bytes(kRldChannelBytes), i >= bits, version, bits);
  }

  [[nodiscard]] const std::vector<RldChannel>& channels() const { return channels_; }
  [[nodiscard]] std::uint64_t rate() const { return rate_; }
  [[nodiscard]] std::uint64_t samples_unread() const { return samples_ - read_; }
  [[nodiscard]] bool is_part_of(const RldFile& first) const { return identity_ == first.identity_; }
  [[nodiscard]] text::Location where() const { return {fmt::format("{}, sample {}", name_, read_)}; }

  bool next() {
    if (read_ == samples_) return false;
    if (read_ % block_samples_ == 0) stream_.ignore(kRldBlockStampBytes);
    if (!stream_.read(sample_.data(), std::ssize(sample_))) return false;
    ++read_;
    return true;
  }

  /// In volts, amperes or lux; nothing if the channel is out of its range.
  [[nodiscard]] std::optional<text::Decimal> value(std::size_t index) const {
    const RldChannel& channel = channels_[index];
    if (channel.valid_bit &&
        (unsigned_at(sample_, *channel.valid_bit / 8, 1) >> (*channel.valid_bit % 8) & 1U) == 0)
      return std::nullopt;
    return text::Decimal{signed_at(sample_, channel.offset, channel.bytes), channel.exponent};
  }

 private:
  [[noreturn]] void refuse_header() const {
    throw text::InputError({name_}, "the header of this RocketLogger file is damaged or cut short",
                           "copy it again");
  }

  std::string header_bytes(std::size_t count) {
    std::string bytes(count, '\0');
    if (!stream_.read(bytes.data(), std::ssize(bytes))) refuse_header();
    return bytes;
  }

  void add_channel(const std::string& entry, bool is_analog, std::uint64_t version, std::size_t bits) {
    identity_ += entry;
    RldChannel& channel = channels_.emplace_back();
    channel.name = entry.substr(12, entry.find('\0', 12) - 12);
    if (!is_analog) return;
    const std::uint64_t quantity = unsigned_at(entry, 0, 4);
    channel.unit = quantity == 1 ? "V" : quantity == 2 ? "A" : quantity == 5 ? "lx" : nullptr;
    channel.exponent = static_cast<int>(signed_at(entry, 4, 4));
    channel.bytes = unsigned_at(entry, 8, 2);
    if (channel.bytes < 1 || channel.bytes > 8 || channel.exponent < -30 || channel.exponent > 30)
      refuse_header();
    channel.offset = sample_.size();
    sample_.resize(sample_.size() + channel.bytes);
    // Up to version 2 links count from 1.
    const std::uint64_t link = unsigned_at(entry, 10, 2) - (version <= 2 ? 1 : 0);
    if (link < bits) channel.valid_bit = link;
  }

  std::string name_;
  std::ifstream stream_;
  std::uint64_t block_samples_ = 0, samples_ = 0, rate_ = 0, read_ = 0;
  std::string identity_;  ///< What the parts of one recording share.
  std::vector<RldChannel> channels_;
  std::string sample_;
};

/// The channels as a table's columns, so that the same keys choose among them.
Layout rld_layout(const std::filesystem::path& file, const std::vector<RldChannel>& channels) {
  Layout layout{.contents = {file}};
  for (const RldChannel& channel : channels) {
    layout.titles.push_back(channel.unit == nullptr ? channel.name
                                                    : fmt::format("{} [{}]", channel.name, channel.unit));
    layout.kinds.push_back(channel.unit == nullptr ? CellKind::word : CellKind::number);
  }
  return layout;
}

std::optional<text::Decimal> value_in_either_range(const RldFile& file, const ValueColumn& values) {
  const std::optional<text::Decimal> value = file.value(values.column);
  return value || !values.high_range ? value : file.value(*values.high_range);
}

}  // namespace

bool is_rocketlogger(std::string_view start) {
  return start.starts_with(kRldMagic) && start.find('\0') != std::string_view::npos;
}

Recording read_rocketlogger_trace(const Source& source) {
  source.allow_only({"column", "current_column", "unit", "scale", "period", "load", "voltage", "area",
                     "efficiency", "efficacy", "missing"},
                    "a RocketLogger file");
  const RldFile first(source.file);
  const Layout layout = rld_layout(source.file, first.channels());
  Columns columns = choose_columns(source, layout);
  const Measure* unit = layout.title(columns.value.column).measure;
  if (layout.kind(columns.value.column) != CellKind::number ||
      (columns.current && layout.kind(columns.current->column) != CellKind::number))
    throw text::InputError({source.file.string()}, "that channel is no voltage, current or light",
                           "name another");
  if (columns.value.unit != unit)
    source.given.find("unit")->fail(fmt::format("this file gives its values in {}", unit->symbol),
                                    "remove it");
  const Conversion conversion(source, *unit);

  std::optional<RldFile> file(std::in_place, source.file);
  Accumulator samples([&] { return file->where(); }, Accumulator::Rules{source.missing});
  EvenSteps steps(1 / static_cast<double>(first.rate()));
  int parts = 1;
  while (true) {
    while (file->next()) {
      const std::optional<text::Decimal> value = value_in_either_range(*file, columns.value);
      const std::optional<text::Decimal> current =
          columns.current ? value_in_either_range(*file, *columns.current) : value;
      double watts = NAN;
      if (value && current)
        watts = columns.current ? conversion(*value, *current, *columns.current->unit) : conversion(*value);
      samples.add_for(source.period ? *source.period : steps.next(), watts);
    }
    if (file->samples_unread() > 0) {
      columns.warnings.push_back(text::located(
          file->where(),
          fmt::format("the file is cut short: {} more samples were recorded", file->samples_unread())));
      break;
    }
    // A long recording goes on in NAME_p1.rld, NAME_p2.rld...
    std::filesystem::path next = source.file;
    next.replace_filename(
        fmt::format("{}_p{}{}", source.file.stem().string(), parts, source.file.extension().string()));
    if (!std::filesystem::is_regular_file(next)) break;
    if (!RldFile(next).is_part_of(first)) {
      columns.warnings.push_back(
          text::located({next.string()}, "this is part of another recording, and is left out"));
      break;
    }
    file.emplace(next);
    ++parts;
  }
  Recording recording =
      samples.finish(parts == 1 ? "RocketLogger" : fmt::format("RocketLogger, in {} files", parts));
  recording.warn_first(columns.warnings);
  recording.reading = {.values = columns.value.described(layout),
                       .times = source.period
                                    ? times_by_period(*source.period)
                                    : fmt::format("{} a second, as the header states", first.rate())};
  if (columns.current) recording.reading.current = columns.current->described(layout);
  return recording;
}

}  // namespace magpie::trace
