// The files are written here, to the layouts that Bonito and Shepherd document.
#include <hdf5.h>
#include <lzf.h>

#include <cmath>

#include "harness/input/trace/read_with.h"
#include "support/refusal.h"
#include "support/scratch_folder.h"
#include "trace/hdf5_file.h"

namespace magpie::trace {
namespace {

class Hdf5Writer {
 public:
  enum class Packing : std::uint8_t { plain, gzip, lzf };

  explicit Hdf5Writer(const std::filesystem::path& file)
      : file_(H5Fcreate(file.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT)) {}

  template <typename Number>
  void series(const char* path, hid_t type, const std::vector<Number>& values,
              Packing packing = Packing::plain) {
    const hsize_t size = values.size();
    const Hdf5Handle links(H5Pcreate(H5P_LINK_CREATE));
    H5Pset_create_intermediate_group(links.id(), 1);
    const Hdf5Handle creation(H5Pcreate(H5P_DATASET_CREATE));
    const hsize_t chunk = packing == Packing::lzf ? size : std::min<hsize_t>(size, 10'000);
    if (packing != Packing::plain) H5Pset_chunk(creation.id(), 1, &chunk);
    if (packing == Packing::gzip) H5Pset_deflate(creation.id(), 1);
    if (packing == Packing::lzf) {
      // The library makes no dataset for a filter that it knows to be read-only.
      constexpr H5Z_filter_t kLzf = 32000;
      if (H5Zfilter_avail(kLzf) > 0) H5Zunregister(kLzf);
      H5Pset_filter(creation.id(), kLzf, H5Z_FLAG_OPTIONAL, 0, nullptr);
    }
    const Hdf5Handle space(H5Screate_simple(1, &size, nullptr));
    const Hdf5Handle dataset(
        H5Dcreate2(file_.id(), path, type, space.id(), links.id(), creation.id(), H5P_DEFAULT));
    if (packing != Packing::lzf) {
      ASSERT_GE(H5Dwrite(dataset.id(), type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()), 0);
      return;
    }
    const auto bytes = static_cast<unsigned>(size * sizeof(Number));
    std::vector<char> packed(bytes);
    const hsize_t origin = 0;
    const unsigned length = lzf_compress(values.data(), bytes, packed.data(), bytes);
    ASSERT_GE(H5Dwrite_chunk(dataset.id(), H5P_DEFAULT, 0, &origin, length, packed.data()), 0);
  }

  void attribute(const char* path, const char* name, double value) {
    put(path, name, H5T_NATIVE_DOUBLE, &value);
  }
  void attribute(const char* path, const char* name, const char* value) {
    const Hdf5Handle type(H5Tcopy(H5T_C_S1));
    H5Tset_size(type.id(), H5T_VARIABLE);
    put(path, name, type.id(), static_cast<const void*>(&value));
  }

 private:
  void put(const char* path, const char* name, hid_t type, const void* value) {
    const Hdf5Handle space(H5Screate(H5S_SCALAR));
    const Hdf5Handle object(H5Oopen(file_.id(), path, H5P_DEFAULT));
    const Hdf5Handle attribute(H5Acreate2(object.id(), name, type, space.id(), H5P_DEFAULT, H5P_DEFAULT));
    ASSERT_GE(H5Awrite(attribute.id(), type, value), 0);
  }

  Hdf5Handle file_;
};

class Hdf5TraceTest : public testing::Test {
 protected:
  void write_bonito(const std::vector<double>& times, const std::vector<double>& watts) const {
    Hdf5Writer writer(file_);
    writer.series("/time", H5T_NATIVE_DOUBLE, times, Hdf5Writer::Packing::gzip);
    writer.series("/data/node0", H5T_NATIVE_FLOAT, std::vector<float>(times.size(), 0.5F));
    writer.series("/data/node1", H5T_NATIVE_DOUBLE, watts, Hdf5Writer::Packing::gzip);
  }

  /// 1000 samples at 100 kHz: 2 V throughout, with -0.25 mA in the first half and 1 mA in the second.
  void write_shepherd(const char* datatype, Hdf5Writer::Packing packing) const {
    std::vector<std::uint64_t> times;
    std::vector<std::uint32_t> currents;
    for (std::uint64_t i = 0; i < 1000; ++i) {
      times.push_back(1'700'000'000'000'000'001 + i * 10'000);
      currents.push_back(i < 500 ? 0 : 5'000'000);
    }
    Hdf5Writer writer(file_);
    writer.series("/data/time", H5T_NATIVE_UINT64, times);
    writer.series("/data/voltage", H5T_NATIVE_UINT32, std::vector<std::uint32_t>(1000, 4'000'000'000),
                  packing);
    writer.series("/data/current", H5T_NATIVE_UINT32, currents, packing);
    writer.attribute("/data/voltage", "gain", 0.5e-9);
    writer.attribute("/data/current", "gain", 250e-12);
    writer.attribute("/data/current", "offset", -0.25e-3);
    writer.attribute("/", "mode", datatype == nullptr ? "harvesting" : "harvester");
    if (datatype == nullptr) return;
    writer.attribute("/data", "datatype", datatype);
    writer.attribute("/data/time", "gain", 1e-9);
  }

  [[nodiscard]] auto reading(const char* keys) const {
    return [this, keys] { read_with(file_, keys); };
  }

  test::ScratchFolder folder_;
  std::filesystem::path file_ = folder_.path() / "trace.h5";
};

TEST_F(Hdf5TraceTest, BonitoPowerIsChosenByNode) {
  write_bonito({7.000, 7.001, 7.002}, {1e-3, 0, 2e-3});
  EXPECT_EQ(replayed(read_with(file_, "node: 1")), "1:1000 2:0 3:2000");
  EXPECT_EQ(replayed(read_with(file_, "node: node0, period: 1s")), "1000:500000 2000:500000 3000:500000");
  EXPECT_TRUE(test::refused(reading(""), 0, {"set node to node0 or node1"}));
  EXPECT_TRUE(test::refused(reading("node: 2"), 1, {"no node '2'"}));
  EXPECT_TRUE(test::refused(reading("node: 1, unit: mW"), 1, {"values in W"}));
  EXPECT_TRUE(test::refused(reading("node: 1, column: 2"), 1, {"no use"}));
}

TEST_F(Hdf5TraceTest, TimesThatCannotBeUsedGiveWayToAPeriod) {
  for (const double second : {std::nan(""), 6.0}) {
    write_bonito({7.000, second, 7.002}, {1e-3, 0, 2e-3});
    EXPECT_TRUE(test::refused(reading("node: 1"), 0, {"et period"}));
    EXPECT_EQ(replayed(read_with(file_, "node: 1, period: 1ms")), "1:1000 2:0 3:2000");
  }
}

TEST_F(Hdf5TraceTest, ALongRecordingIsDownsampledWithItsEnergy) {
  constexpr std::size_t kSamples = kMaxReplayedSamples + 1000;
  {
    std::vector<double> watts(kSamples);
    for (std::size_t i = 0; i < kSamples; i += 4) watts[i] = 1e-3;
    Hdf5Writer(file_).series("/data/node0", H5T_NATIVE_DOUBLE, watts, Hdf5Writer::Packing::gzip);
  }
  const Recording recording = read_with(file_, "period: 10us");
  EXPECT_EQ(recording.samples, kSamples);
  EXPECT_EQ(recording.power.samples.size(), kSamples / 2);
  EXPECT_EQ(recording.power.samples[kSamples / 2 - 2].power.nanowatts, 500'000);
  EXPECT_NEAR(recording.energy_j, kSamples * 10e-6 * 0.25e-3, 1e-12);
}

TEST_F(Hdf5TraceTest, BadSamplesAreRefusedByIndex) {
  write_bonito({0, 2, 1}, {0, 0, 0});
  EXPECT_TRUE(test::refused(reading("node: 1"), 0, {"index 2", "backwards", "period"}));
  write_bonito({0, 1, 2}, {0, NAN, 0});
  EXPECT_TRUE(test::refused(reading("node: 1"), 0, {"index 1", "1 of 3 samples are missing"}));
  EXPECT_EQ(replayed(read_with(file_, "node: 1, missing: hold")), "1000:0 2000:0 3000:0");
}

TEST_F(Hdf5TraceTest, BonitoChargingTimesAreFoundUnderTheirPair) {
  {
    Hdf5Writer writer(file_);
    writer.series<double>("/(0, 1)/node0", H5T_NATIVE_DOUBLE, {1});
    writer.series<double>("/(0, 1)/node1", H5T_NATIVE_DOUBLE, {0.5, 2});
    writer.series<double>("/(1, 2)/node0", H5T_NATIVE_DOUBLE, {4});
    writer.series<double>("/(1, 2)/node1", H5T_NATIVE_DOUBLE, {5});
  }
  EXPECT_EQ(replayed(read_with(file_, "node: 1")), "500:200 2500:50");
  EXPECT_EQ(replayed(read_with(file_, "node: 1, peer: 2")), "4000:25");
  EXPECT_EQ(replayed(read_with(file_, "node: 2, store: 10uJ")), "5000:2");
}

TEST_F(Hdf5TraceTest, ShepherdIsCalibratedInEitherVersionAndAnyCompression) {
  for (const char* datatype : {"ivsample", static_cast<const char*>(nullptr)}) {
    for (const auto packing :
         {Hdf5Writer::Packing::plain, Hdf5Writer::Packing::gzip, Hdf5Writer::Packing::lzf}) {
      write_shepherd(datatype, packing);
      const Recording recording = read_with(file_, "");
      EXPECT_EQ(recording.duration, std::chrono::milliseconds{10});
      EXPECT_EQ(recording.power.samples.at(0).end, std::chrono::microseconds{10});
      EXPECT_NEAR(recording.energy_j, 2e-3 * 5e-3, 1e-15);
      EXPECT_EQ(recording.warnings.size(), 1U);
    }
  }
}

TEST_F(Hdf5TraceTest, ShepherdsOffsetsAndUnwrittenTailAreNoPower) {
  const auto write = [&](const std::vector<std::uint32_t>& volts_and_two) {
    Hdf5Writer writer(file_);
    writer.series<std::uint64_t>("/data/time", H5T_NATIVE_UINT64, {1'000'000, 2'000'000, 0, 0});
    writer.series("/data/voltage", H5T_NATIVE_UINT32, volts_and_two);
    writer.series("/data/current", H5T_NATIVE_UINT32, volts_and_two);
    for (const auto& [path, gain] : {std::pair{"/data/voltage", 1.0}, {"/data/current", 1e-3}}) {
      writer.attribute(path, "gain", gain);
      writer.attribute(path, "offset", -2 * gain);
    }
  };
  write({4, 1, 0, 0});
  EXPECT_EQ(replayed(read_with(file_, "")), "1:4000 2:0");
  EXPECT_THAT(read_with(file_, "period: 1s"),
              warns("the last 2 samples", "index 1: voltage and current are both negative"));
  write({0, 1, 0, 0});
  EXPECT_EQ(replayed(read_with(file_, "")), "1:4000 2:1000");
  EXPECT_THAT(read_with(file_, ""), warns("the last 2 samples", "reversed"));
}

TEST_F(Hdf5TraceTest, CurvesOtherLayoutsAndCutFilesAreRefused) {
  write_shepherd("ivcurve", Hdf5Writer::Packing::plain);
  EXPECT_TRUE(test::refused(reading(""), 0, {"'ivcurve'", "ivsample"}));
  std::filesystem::resize_file(file_, 9000);
  EXPECT_TRUE(test::refused(reading(""), 0, {"truncated", "complete"}));
  Hdf5Writer(file_).series<double>("/other", H5T_NATIVE_DOUBLE, {1});
  EXPECT_TRUE(test::refused(reading(""), 0, {"no layout that is known"}));
}

}  // namespace
}  // namespace magpie::trace
