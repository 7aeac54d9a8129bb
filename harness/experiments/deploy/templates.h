// The files under deploy/ and dashboards/, compiled in, and the quoting that keeps users' text inert in them.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace magpie::deploy {

/// By path from the top of the source tree.
const std::map<std::string_view, std::string_view>& embedded_files();

using Blanks = std::map<std::string, std::string, std::less<>>;
/// The template deploy/`name`, with each @blank@ filled in. What is filled in is not looked at again.
std::string fill(std::string_view name, const Blanks& blanks);

/// One word for a POSIX shell.
std::string shell_word(std::string_view text);
std::string yaml_string(std::string_view text);
/// Also safe from the variable expansion of Compose and of Kubernetes, which both escape $ by doubling it.
std::string literal_yaml_string(std::string_view text);
/// A command for either of the two. `raw`, if any, is appended as a last word that is left to expansion.
std::string literal_command(const std::vector<std::string>& words, std::string_view raw = {});

}  // namespace magpie::deploy
