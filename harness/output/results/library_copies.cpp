#include "results/library_copies.h"

#include <fmt/core.h>

#include <random>
#include <set>

#include "library/file.h"
#include "manifest/library_copy.h"
#include "results/output.h"

namespace magpie::run {

namespace fs = std::filesystem;

void keep_libraries(const fs::path& results, const manifest::Libraries& libraries) {
  for (const auto& [path, file] : libraries) {
    // A copy would not find the modules beside the original.
    if (file->is_program) continue;
    const fs::path copy = manifest::library_copy(results, path, file->hash);
    if (manifest::library_has_hash(copy, file->hash)) continue;
    fs::create_directories(copy.parent_path());
    // Shards in containers may all have one process ID.
    const fs::path draft = copy.parent_path() / fmt::format(".{:08x}", std::random_device{}());
    replace_file(draft, file->object.bytes());
    fs::rename(draft, copy);
  }
}

void drop_other_libraries(const fs::path& results, const manifest::Libraries& libraries) {
  std::set<fs::path> wanted;
  for (const auto& [path, file] : libraries)
    wanted.insert(manifest::library_copy(results, path, file->hash).parent_path());
  std::error_code missing;
  const std::set<fs::path> folders(fs::directory_iterator(results / manifest::kLibraryCopies, missing), {});
  for (const fs::path& folder : folders) {
    const std::string name = folder.filename();
    const bool is_a_copy = name.size() == manifest::kCopyHashDigits &&
                           name.find_first_not_of("0123456789abcdef") == std::string::npos;
    if (is_a_copy && !wanted.contains(folder)) fs::remove_all(folder);
  }
}

}  // namespace magpie::run
