#include "manifest/library_copy.h"

#include "library/file.h"

namespace magpie::manifest {
namespace {

std::shared_ptr<library::File> open_with_hash(const std::filesystem::path& path, const std::string& hash) {
  try {
    auto file = std::make_shared<library::File>(path);
    return file->hash == hash ? file : nullptr;
  } catch (const library::Unusable&) {
    return nullptr;
  }
}

}  // namespace

std::filesystem::path library_copy(const std::filesystem::path& results, const std::filesystem::path& library,
                                   const std::string& hash) {
  return results / kLibraryCopies / hash.substr(hash.find(':') + 1, kCopyHashDigits) / library.filename();
}

std::shared_ptr<const library::File> open_library_copy(const std::filesystem::path& results,
                                                       const std::filesystem::path& library,
                                                       const std::string& hash) {
  const std::shared_ptr<library::File> file = open_with_hash(library_copy(results, library, hash), hash);
  if (file) file->path = library;
  return file;
}

bool library_has_hash(const std::filesystem::path& file, const std::string& hash) {
  try {
    return library::File::program(file).hash == hash;
  } catch (const library::Unusable&) {
    return false;
  }
}

}  // namespace magpie::manifest
