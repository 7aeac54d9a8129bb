// A scratch folder in which to run the program as a user would, and read what it leaves.
#pragma once

#include <algorithm>
#include <nlohmann/json.hpp>
#include <string>

#include "support/shell.h"

namespace magpie {

class Workspace : public test::ScratchFolder {
 public:
  [[nodiscard]] std::string read(const std::string& name) const { return test::contents_of(path() / name); }
  [[nodiscard]] nlohmann::json json(const std::string& name) const {
    return nlohmann::json::parse(read(name));
  }
  [[nodiscard]] std::ptrdiff_t lines(const std::string& name) const {
    const std::string text = read(name);
    return std::count(text.begin(), text.end(), '\n');
  }
  int shell(const std::string& script) {
    const test::ShellResult result = test::shell(script, path());
    output = result.out + result.err;
    return result.status;
  }
  [[nodiscard]] bool said(const std::string& words) const { return output.find(words) != std::string::npos; }

  std::string output;  ///< Of the last script.
};

}  // namespace magpie
