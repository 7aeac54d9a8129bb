#include "deploy/bundle.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cstring>
#include <fstream>
#include <sstream>

#include "deploy/templates.h"
#include "results/output.h"
#include "text/input_error.h"
#include "text/input_files.h"

namespace magpie::deploy {
namespace {

namespace fs = std::filesystem;

/// Whatever the umask, containers that run as other users must be able to read what is not secret.
fs::perms permissions_for(Bundle::Access access) {
  switch (access) {
    case Bundle::Access::plain: return fs::perms{0644};
    case Bundle::Access::executable: return fs::perms{0755};
    case Bundle::Access::secret: return fs::perms{0600};
  }
  return fs::perms::none;
}

}  // namespace

fs::path this_program() { return fs::canonical("/proc/self/exe"); }

std::string read_bytes(const fs::path& file) {
  std::ostringstream bytes;
  if (!(bytes << std::ifstream(file, std::ios::binary).rdbuf()))
    throw text::InputError({file}, "cannot be read");
  return bytes.str();
}

void Bundle::add_secrets(const Credentials& credentials) {
  files.push_back({"secrets/token", credentials.token, Access::secret});
  files.push_back({"secrets/tls.crt", credentials.certificate});
  files.push_back({"secrets/tls.key", credentials.private_key, Access::secret});
}

void Bundle::add_image() {
  const std::string dockerfile = fill("image/Dockerfile", {});
  const std::size_t from = dockerfile.find("FROM ") + std::strlen("FROM ");
  const std::string base = dockerfile.substr(from, dockerfile.find('\n', from) - from);
  if (!base.starts_with(MAGPIE_BUILT_ON "-")) {
    warnings.push_back(fmt::format(
        "this magpie was built on {}, but its image is {}, where it is unlikely to start. Run deploy from a "
        "build for that system, or change the base and the packages in image/Dockerfile",
        MAGPIE_BUILT_ON, base));
  }
  files.push_back({"image/Dockerfile", dockerfile});
  files.push_back({"image/magpie", read_bytes("/proc/self/exe"), Access::executable});
}

void Bundle::add_libraries(const Workload& workload) {
  for (const auto& [name, file] : workload.libraries)
    files.push_back({fs::path(kLibraryFolder) / name, read_bytes(file)});
}

void Bundle::write(const fs::path& out, bool force) const {
  const run::OutputDirectory held(out, {}, false);
  const File readme{"README.txt", "In this folder:\n\n" + instructions};
  std::vector<const File*> all = {&readme};
  for (const File& file : files) all.push_back(&file);
  for (const File* file : all) text::refuse_if_input(out / file->name, "choose another --out");
  for (const File* file : all) {
    if (force || !fs::exists(fs::symlink_status(out / file->name))) continue;
    throw text::InputError(
        {out}, fmt::format("it already holds {}", file->name.string()),
        "choose another --out, or add --force to replace the launch files; results are kept");
  }

  for (const fs::path& folder : folders) fs::create_directories(out / folder);
  for (const File* file : all) {
    fs::path folder = out;
    for (const fs::path& part : file->name.parent_path()) {
      if (fs::create_directory(folder /= part)) fs::permissions(folder, permissions_for(Access::executable));
    }
    const fs::path path = out / file->name;
    fs::remove(path);
    // Made with its final mode, so that a secret is never open to others.
    close(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
               static_cast<mode_t>(permissions_for(file->access))));
    run::LineFile(path).append(file->contents);
    fs::permissions(path, permissions_for(file->access));
  }
}

}  // namespace magpie::deploy
