#include "text/input_files.h"

#include <mutex>
#include <set>

#include "text/input_error.h"

namespace magpie::text {
namespace {

struct Inputs {
  std::mutex mutex;
  bool are_protected = false;
  std::set<std::filesystem::path> paths;  ///< Each file as it was named, and with its links resolved.
};

Inputs& inputs() {
  static Inputs all;
  return all;
}

bool is_same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  std::error_code missing;
  return std::filesystem::equivalent(a, b, missing);
}

}  // namespace

void protect_inputs() {
  const std::scoped_lock held(inputs().mutex);
  inputs().are_protected = true;
}

void note_input(const std::filesystem::path& file) {
  const std::scoped_lock held(inputs().mutex);
  if (!inputs().are_protected) return;
  std::error_code ignored;
  const std::filesystem::path folder = std::filesystem::absolute(file, ignored).parent_path();
  inputs().paths.insert(std::filesystem::weakly_canonical(folder, ignored) / file.filename());
  inputs().paths.insert(std::filesystem::canonical(file, ignored));
}

void release_input(const std::filesystem::path& file) {
  const std::scoped_lock held(inputs().mutex);
  std::erase_if(inputs().paths,
                [&](const std::filesystem::path& input) { return is_same_file(input, file); });
}

void refuse_if_input(const std::filesystem::path& output, const std::string& suggestion) {
  const std::scoped_lock held(inputs().mutex);
  for (const std::filesystem::path& input : inputs().paths) {
    if (is_same_file(input, output))
      throw InputError({output.string()}, "this is an input, and the output would replace it", suggestion);
    for (std::filesystem::path folder = input.parent_path(); folder.has_relative_path();
         folder = folder.parent_path()) {
      if (!is_same_file(folder, output)) continue;
      throw InputError(
          {output.string()},
          "the output would replace this folder, which holds the input " + quote(input.filename().string()),
          suggestion);
    }
  }
}

}  // namespace magpie::text
