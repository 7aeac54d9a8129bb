#include "trace/hdf5_file.h"

#include <fmt/core.h>
#include <hdf5.h>
#include <lzf.h>

#include <cerrno>

#include "text/input_error.h"
#include "trace/formats.h"

namespace magpie::trace {
namespace {

constexpr std::size_t kMaxChunkBytes = std::size_t{64} << 20U;
constexpr H5Z_filter_t kLzfFilter = 32000;

/// The LZF compression of h5py, which the library does not bring along. Its third parameter is a chunk's
/// size.
std::size_t decompress_lzf(unsigned flags, std::size_t parameter_count, const unsigned* parameters,
                           std::size_t bytes, std::size_t* buffer_size, void** buffer) {
  if ((flags & H5Z_FLAG_REVERSE) == 0) return 0;
  std::size_t room = parameter_count >= 3 && parameters[2] != 0 ? parameters[2] : *buffer_size;
  for (; room > 0 && room <= 2 * kMaxChunkBytes; room *= 2) {
    void* out = H5allocate_memory(room, false);
    if (out == nullptr) return 0;
    const unsigned size =
        lzf_decompress(*buffer, static_cast<unsigned>(bytes), out, static_cast<unsigned>(room));
    const bool needs_more_room = size == 0 && errno == E2BIG;
    if (size != 0) {
      std::swap(out, *buffer);
      *buffer_size = room;
    }
    H5free_memory(out);
    if (!needs_more_room) return size;
  }
  return 0;
}

/// Failures are reported in our own words. The setting is per thread.
void silence_library() { H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr); }

/// The innermost reason for the call that has just failed.
std::string library_reason() {
  std::string reason = "unknown cause";
  const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* out) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(out) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &reason);
  return reason;
}

hid_t open_file(const std::filesystem::path& file) {
  silence_library();
  const H5Z_class2_t lzf{H5Z_CLASS_T_VERS, kLzfFilter, 0, 1, "lzf", nullptr, nullptr, decompress_lzf};
  H5Zregister(&lzf);
  // Cluster file systems often have no locks, and a reader needs none.
  const Hdf5Handle access(H5Pcreate(H5P_FILE_ACCESS));
  H5Pset_file_locking(access.id(), false, true);
  const hid_t id = H5Fopen(file.c_str(), H5F_ACC_RDONLY, access.id());
  if (id >= 0) return id;
  throw text::InputError({file.string()}, "cannot open it as HDF5: " + library_reason(),
                         "if it was copied or downloaded, check that it is complete");
}

/// Negative unless the attribute exists and holds a single value.
hid_t open_attribute(hid_t file, const std::string& path, const char* name) {
  const hid_t id = H5Aopen_by_name(file, path.c_str(), name, H5P_DEFAULT, H5P_DEFAULT);
  if (id < 0 || H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(id)).id()) == 1) return id;
  H5Aclose(id);
  return H5I_INVALID_HID;
}

/// With a cache of one chunk: a smaller one would unpack a large chunk again for every read.
hid_t open_dataset(const Hdf5File& file, const std::string& path) {
  hsize_t chunk = 0;
  {
    const Hdf5Handle dataset(H5Dopen2(file.id(), path.c_str(), H5P_DEFAULT));
    if (!dataset.valid())
      file.fail(fmt::format("there is no dataset {}", text::quote(path)), "check the file's layout");
    const Hdf5Handle creation(H5Dget_create_plist(dataset.id()));
    if (H5Pget_layout(creation.id()) == H5D_CHUNKED) H5Pget_chunk(creation.id(), 1, &chunk);
    chunk *= H5Tget_size(Hdf5Handle(H5Dget_type(dataset.id())).id());
  }
  if (chunk > kMaxChunkBytes) {
    file.fail(
        fmt::format("{} has chunks above the limit of {} MiB", text::quote(path), kMaxChunkBytes >> 20U),
        "rewrite it with smaller ones: h5repack -l CHUNK=100000");
  }
  const Hdf5Handle access(H5Pcreate(H5P_DATASET_ACCESS));
  H5Pset_chunk_cache(access.id(), H5D_CHUNK_CACHE_NSLOTS_DEFAULT, chunk, 1);
  return H5Dopen2(file.id(), path.c_str(), access.id());
}

}  // namespace

bool is_hdf5(const std::filesystem::path& file) {
  silence_library();
  return H5Fis_hdf5(file.c_str()) > 0;
}

Hdf5Handle::~Hdf5Handle() {
  if (valid()) H5Idec_ref(id_);
}

Hdf5File::Hdf5File(const std::filesystem::path& file) : name_(file.string()), handle_(open_file(file)) {}

void Hdf5File::fail(const std::string& cause, const std::string& suggestion) const {
  throw text::InputError({name_}, cause, suggestion);
}

bool Hdf5File::has(const std::string& path) const { return H5Lexists(id(), path.c_str(), H5P_DEFAULT) > 0; }

std::vector<std::string> Hdf5File::members(const std::string& path) const {
  std::vector<std::string> names;
  const auto collect = [](hid_t /*group*/, const char* member, const H5L_info_t* /*info*/,
                          void* out) -> herr_t {
    static_cast<std::vector<std::string>*>(out)->emplace_back(member);
    return 0;
  };
  H5Literate_by_name(id(), path.c_str(), H5_INDEX_NAME, H5_ITER_INC, nullptr, collect, &names, H5P_DEFAULT);
  return names;
}

std::optional<double> Hdf5File::number_attribute(const std::string& path, const char* name) const {
  const Hdf5Handle attribute(open_attribute(id(), path, name));
  if (!attribute.valid()) return std::nullopt;
  double value = 0;
  if (H5Aread(attribute.id(), H5T_NATIVE_DOUBLE, &value) >= 0) return value;
  fail(fmt::format("the attribute '{}' of {} is not a number", name, path), "check the file's layout");
}

std::optional<std::string> Hdf5File::text_attribute(const std::string& path, const char* name) const {
  const Hdf5Handle attribute(open_attribute(id(), path, name));
  if (!attribute.valid()) return std::nullopt;
  const Hdf5Handle type(H5Aget_type(attribute.id()));
  if (H5Tget_class(type.id()) != H5T_STRING) return std::nullopt;
  if (H5Tis_variable_str(type.id()) > 0) {
    char* letters = nullptr;
    if (H5Aread(attribute.id(), type.id(), static_cast<void*>(&letters)) < 0 || letters == nullptr)
      return std::nullopt;
    std::string value = letters;
    H5free_memory(letters);
    return value;
  }
  std::string value(H5Tget_size(type.id()), '\0');
  if (H5Aread(attribute.id(), type.id(), value.data()) < 0) return std::nullopt;
  return value.substr(0, value.find('\0'));
}

Hdf5Series::Hdf5Series(const Hdf5File& file, std::string path)
    : file_(file), path_(std::move(path)), handle_(open_dataset(file, path_)) {
  const Hdf5Handle space(H5Dget_space(handle_.id()));
  const H5T_class_t type = H5Tget_class(Hdf5Handle(H5Dget_type(handle_.id())).id());
  if (H5Sget_simple_extent_ndims(space.id()) != 1 || (type != H5T_INTEGER && type != H5T_FLOAT)) {
    file.fail(fmt::format("{} is not a one-dimensional array of numbers", text::quote(path_)),
              "check the file's layout");
  }
  size_ = H5Sget_simple_extent_npoints(space.id());
  holds_integers_ = type == H5T_INTEGER;
}

void Hdf5Series::read_as(std::int64_t type, std::uint64_t first, std::uint64_t count, void* out) const {
  const hsize_t start = first;
  const hsize_t length = count;
  const Hdf5Handle in_file(H5Dget_space(handle_.id()));
  const Hdf5Handle in_memory(H5Screate_simple(1, &length, nullptr));
  H5Sselect_hyperslab(in_file.id(), H5S_SELECT_SET, &start, nullptr, &length, nullptr);
  if (H5Dread(handle_.id(), type, in_memory.id(), in_file.id(), H5P_DEFAULT, out) >= 0) return;
  file_.fail(fmt::format("cannot read {} from index {}: {}", text::quote(path_), first, library_reason()),
             "the file is damaged, or compressed with something other than gzip, szip or LZF");
}

void Hdf5Series::read(std::uint64_t first, std::span<double> out) const {
  read_as(H5T_NATIVE_DOUBLE, first, out.size(), out.data());
}

void Hdf5Series::read(std::uint64_t first, std::span<std::int64_t> out) const {
  read_as(H5T_NATIVE_INT64, first, out.size(), out.data());
}

}  // namespace magpie::trace
