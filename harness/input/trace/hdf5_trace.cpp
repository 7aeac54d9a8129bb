// The layouts of Bonito's power and charging-time files, and of Shepherd's recordings.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "trace/accumulator.h"
#include "trace/formats.h"
#include "trace/hdf5_file.h"

namespace magpie::trace {
namespace {

constexpr std::size_t kBlockSamples = 1U << 16U;
constexpr std::uint64_t kMaxFileSamples = 20'000'000'000;

/// A dataset of times, as nanoseconds from its first.
class TimeAxis {
 public:
  TimeAxis(const Hdf5File& file, const std::string& path, double seconds_per_count)
      : series_(file, path), ns_per_count_(seconds_per_count * 1e9) {}

  [[nodiscard]] std::uint64_t size() const { return series_.size(); }

  /// A recorder that makes room ahead, and is then stopped, leaves times of zero at the end.
  [[nodiscard]] std::uint64_t size_without_zero_tail() const {
    std::vector<double> block;
    for (std::uint64_t end = size(); end > 0 && size() <= kMaxFileSamples; end -= block.size()) {
      block.resize(std::min<std::uint64_t>(kBlockSamples, end));
      series_.read(end - block.size(), block);
      const auto last = std::find_if(block.rbegin(), block.rend(), [](double time) { return time != 0; });
      if (last != block.rend()) return *last > 0 ? end - (last - block.rbegin()) : size();
    }
    return size();
  }

  void read(std::uint64_t first, std::span<double> out) {
    if (series_.holds_integers()) {
      // Nanoseconds since 1970 have more digits than a double.
      counts_.resize(out.size());
      series_.read(first, counts_);
      if (first == 0) first_count_ = counts_[0];
      for (std::size_t i = 0; i < out.size(); ++i) {
        out[i] = static_cast<double>(static_cast<__int128>(counts_[i]) - first_count_) * ns_per_count_;
      }
      return;
    }
    series_.read(first, out);
    if (first == 0) first_time_ = out[0];
    for (double& time : out) time = (time - first_time_) * ns_per_count_;
  }

 private:
  Hdf5Series series_;
  double ns_per_count_;
  std::vector<std::int64_t> counts_;
  std::int64_t first_count_ = 0;
  double first_time_ = 0;
};

/// One of Shepherd's channels: raw x gain + offset.
class Channel {
 public:
  Channel(const Hdf5File& file, const std::string& path)
      : series_(file, path), offset_(file.number_attribute(path, "offset").value_or(0)) {
    const std::optional<double> gain = file.number_attribute(path, "gain");
    if (!gain)
      file.fail(path + " has no attribute 'gain', so its unit is unknown", "add the calibration to the file");
    gain_ = *gain;
  }

  [[nodiscard]] std::uint64_t size() const { return series_.size(); }

  void read(std::uint64_t first, std::span<double> out) const {
    series_.read(first, out);
    for (double& value : out) value = value * gain_ + offset_;
  }

  [[nodiscard]] bool is_ever_positive() const {
    std::vector<double> block;
    for (std::uint64_t first = 0; first < std::min(size(), kMaxFileSamples); first += block.size()) {
      block.resize(std::min<std::uint64_t>(kBlockSamples, size() - first));
      read(first, block);
      if (std::any_of(block.begin(), block.end(), [](double value) { return value > 0; })) return true;
    }
    return false;
  }

 private:
  Hdf5Series series_;
  double gain_ = 0;
  double offset_;
};

class Hdf5Trace {
 public:
  explicit Hdf5Trace(const Source& source) : source_(source), file_(source.file) {}

  Recording read() {
    if (file_.has("/data/voltage") && file_.has("/data/current")) return read_shepherd();
    if (!file_.members("/data").empty()) return read_bonito_power();
    return read_bonito_charging_times();
  }

 private:
  using BlockReader = std::function<void(std::uint64_t, std::span<double>)>;

  void require_unit(std::string_view symbol) const {
    if (source_.unit == nullptr || source_.unit->symbol == symbol) return;
    source_.given.find("unit")->fail(fmt::format("this file's layout gives its values in {}", symbol),
                                     "remove it");
  }

  /// The name that the key picks, as "node3" or just 3.
  [[nodiscard]] std::string choose_node(std::string_view key, const std::vector<std::string>& names) const {
    const text::Names listed(names.begin(), names.end());
    const text::Value* given = source_.given.find(key);
    if (given == nullptr && names.size() == 1) return names[0];
    if (given == nullptr)
      file_.fail("the file holds several nodes", fmt::format("set {} to {}", key, text::either(listed)));
    for (const std::string& name : names) {
      if (name == given->string() || name == "node" + given->scalar) return name;
    }
    given->fail(fmt::format("{} has no node {}", file_.name(), text::quote(given->scalar)),
                "use " + text::either(listed));
  }

  /// A recording that was cut off may have datasets of different lengths.
  std::uint64_t common_length(std::uint64_t a, std::uint64_t b) {
    if (a != b) {
      warnings_.push_back(text::located(
          {file_.name()}, fmt::format("its datasets have {} and {} samples; the surplus is left out", a, b)));
    }
    return std::min(a, b);
  }

  std::uint64_t without_zero_tail(std::uint64_t count, const TimeAxis& axis) {
    const std::uint64_t recorded = std::min(count, axis.size_without_zero_tail());
    if (recorded < count) {
      warnings_.push_back(text::located(
          place(recorded),
          fmt::format("the last {} samples have a time of zero: they were never recorded, and are cut off",
                      count - recorded)));
    }
    return recorded;
  }

  /// Calls `add` with each value's place in its block.
  template <typename Add>
  Recording stream(std::string format, std::uint64_t count, const BlockReader& read_block, const Add& add) {
    if (count > kMaxFileSamples) {
      file_.fail(fmt::format("its {} samples pass the limit of {}", count, kMaxFileSamples),
                 "cut it into parts");
    }
    std::vector<double> block;
    for (index_ = 0; index_ < count;) {
      block.resize(std::min<std::uint64_t>(kBlockSamples, count - index_));
      read_block(index_, block);
      for (std::size_t i = 0; i < block.size(); ++i, ++index_) add(i, block[i] * source_.scale);
    }
    Recording recording = samples_.finish(std::move(format));
    recording.warn_first(warnings_);
    recording.reading = reading_;
    return recording;
  }

  Recording stream_power(std::string format, std::uint64_t count, const BlockReader& read_watts,
                         const std::string& time_path, double seconds_per_count) {
    std::optional<TimeAxis> axis;
    if (file_.has(time_path)) axis.emplace(file_, time_path, seconds_per_count);
    if (axis && !source_.period) count = common_length(count, axis->size());
    if (axis && axis->size() >= count) count = without_zero_tail(count, *axis);
    reading_.times = source_.period ? times_by_period(*source_.period) : time_path;
    if (source_.period) {
      return stream(std::move(format), count, read_watts,
                    [&](std::size_t /*i*/, double watts) { samples_.add_for(*source_.period, watts); });
    }
    if (!axis) file_.fail("there is no dataset " + time_path, "set period, for example to 10us");
    std::vector<double> times;
    const auto read_both = [&](std::uint64_t first, std::span<double> watts) {
      read_watts(first, watts);
      times.resize(watts.size());
      axis->read(first, times);
    };
    return stream(std::move(format), count, read_both, [&](std::size_t i, double watts) {
      if (std::isnan(times[i]))
        throw text::InputError(place(index_), "the time is not a number", "set period");
      constexpr double kBeyondAnyRecording = 4e18;
      samples_.add_at(std::llround(std::clamp(times[i], -kBeyondAnyRecording, kBeyondAnyRecording)), watts);
    });
  }

  Recording read_shepherd() {
    source_.refuse({"node", "peer", "store"}, "a Shepherd file, which holds one node's power");
    require_unit("W");
    const std::string datatype = file_.text_attribute("/data", "datatype").value_or("ivsample");
    if (datatype != "ivsample" && datatype != "ivtrace") {
      file_.fail(
          fmt::format("its datatype is {}, which describes a harvester and not the power drawn from it",
                      text::quote(datatype)),
          "run it through one of Shepherd's harvester models to get an ivsample file");
    }
    const std::string mode = file_.text_attribute("/", "mode").value_or("harvester");
    if (!mode.starts_with("harvest")) {
      warnings_.push_back(text::located(
          {file_.name()}, fmt::format("its mode is {}: this is power that a device drew, replayed as harvest",
                                      text::quote(mode))));
    }
    const Channel voltage(file_, "/data/voltage");
    const Channel current(file_, "/data/current");
    reading_ = {.values = {"/data/voltage", 0, "V"}, .current = {{"/data/current", 0, "A"}}};
    // The recorder measures one way only. In the dark its offsets can leave both below zero, which is no
    // power.
    const bool is_reversed = !voltage.is_ever_positive();
    bool warned = false;
    std::vector<double> amperes;
    const auto read_watts = [&](std::uint64_t first, std::span<double> out) {
      amperes.resize(out.size());
      voltage.read(first, out);
      current.read(first, amperes);
      for (std::size_t i = 0; i < out.size(); ++i) {
        const bool both_negative = out[i] < 0 && amperes[i] < 0;
        out[i] = both_negative && !is_reversed ? 0 : out[i] * amperes[i];
        if (!both_negative || std::exchange(warned, true)) continue;
        warnings_.push_back(text::located(
            place(first + i),
            is_reversed ? "the voltage is never positive, so the leads are taken as reversed"
                        : "voltage and current are both negative, which counts as zero, here and later"));
      }
    };
    // Version 1 has no gain on its times, which are nanoseconds.
    return stream_power("Shepherd HDF5", common_length(voltage.size(), current.size()), read_watts,
                        "/data/time", file_.number_attribute("/data/time", "gain").value_or(1e-9));
  }

  Recording read_bonito_power() {
    std::vector<std::string> nodes = file_.members("/data");
    std::erase_if(nodes, [](const std::string& name) { return !name.starts_with("node"); });
    if (nodes.empty()) refuse_layout();
    source_.refuse({"peer", "store"}, "a Bonito power file");
    require_unit("W");
    reading_.values = {"/data/" + choose_node("node", nodes), 0, "W"};
    const Hdf5Series watts(file_, reading_.values.name);
    return stream_power(
        "Bonito HDF5, power", watts.size(),
        [&](std::uint64_t first, std::span<double> out) { watts.read(first, out); }, "/time", 1);
  }

  Recording read_bonito_charging_times() {
    // For each node and each of its peers, the dataset. The group "(i, j)" calls node i node0, and j node1.
    std::map<std::string, std::map<std::string, std::string>> datasets;
    for (const std::string& group : file_.members("/")) {
      const std::size_t comma = group.find(", ");
      if (!group.starts_with('(') || !group.ends_with(')') || comma == std::string::npos) continue;
      const std::string first = "node" + group.substr(1, comma - 1);
      const std::string second = "node" + group.substr(comma + 2, group.size() - comma - 3);
      datasets[first][second] = "/" + group + "/node0";
      datasets[second][first] = "/" + group + "/node1";
    }
    if (datasets.empty()) refuse_layout();
    source_.refuse_with_charging_times();
    require_unit("s");
    const auto names_in = [](const auto& map) {
      std::vector<std::string> names;
      names.reserve(map.size());
      for (const auto& entry : map) names.push_back(entry.first);
      return names;
    };
    const auto& peers = datasets.at(choose_node("node", names_in(datasets)));
    const bool peer_is_given = source_.given.find("peer") != nullptr;
    const std::string& path =
        peer_is_given ? peers.at(choose_node("peer", names_in(peers))) : peers.begin()->second;
    reading_ = {.values = {path, 0, "s"}, .times = "the charging times themselves"};
    const Hdf5Series times(file_, path);
    return stream(
        "Bonito HDF5, charging times", times.size(),
        [&](std::uint64_t first, std::span<double> out) { times.read(first, out); },
        [&](std::size_t /*i*/, double seconds) { samples_.add_charging_time(seconds, source_.store_j); });
  }

  [[noreturn]] void refuse_layout() const {
    file_.fail(
        "this HDF5 file has no layout that is known here",
        "expected Bonito's /time and /data/node0, Bonito's /(0, 1)/node0, or Shepherd's /data/voltage and "
        "/data/current");
  }

  [[nodiscard]] text::Location place(std::uint64_t index) const {
    return {fmt::format("{}, index {}", file_.name(), index)};
  }

  const Source& source_;
  Hdf5File file_;
  std::uint64_t index_ = 0;
  Accumulator samples_{[this] { return place(index_); }, Accumulator::Rules{source_.missing}};
  Reading reading_;
  std::vector<std::string> warnings_;
};

}  // namespace

Recording read_hdf5_trace(const Source& source) {
  source.allow_only({"unit", "scale", "period", "missing", "store", "node", "peer"}, "an HDF5 file");
  return Hdf5Trace(source).read();
}

}  // namespace magpie::trace
