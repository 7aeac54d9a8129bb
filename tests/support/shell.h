#pragma once

#include <sys/wait.h>

#include <cstdlib>
#include <filesystem>
#include <string>

#include "support/scratch_folder.h"

namespace magpie::test {

struct ShellResult {
  int status = 0;
  std::string out, err;
};

/// Runs a bash script in `folder`, with the built `magpie` on its PATH, for at most five minutes.
inline ShellResult shell(const std::string& script, const std::filesystem::path& folder) {
  ScratchFolder capture;
  const std::string base = capture.path();
  const std::string binaries = std::filesystem::path(MAGPIE_BINARY).parent_path();
  capture.write("script", "PATH='" + binaries + "':$PATH\ncd '" + folder.string() + "'\n" + script + "\n");
  const std::string command =
      "timeout 300 bash -e " + base + "/script </dev/null >" + base + "/out 2>" + base + "/err";
  const int status = std::system(command.c_str());
  return {WEXITSTATUS(status), contents_of(base + "/out"), contents_of(base + "/err")};
}

}  // namespace magpie::test
