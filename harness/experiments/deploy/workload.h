// A manifest or campaign, checked and made independent of the folder that it came from.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace magpie::deploy {

enum class TraceHome : std::uint8_t {
  in_place,  ///< The hosts share a file system.
  mounted,   ///< Under kTraceMount, in a container.
};
inline constexpr const char* kTraceMount = "/traces";
/// In a bundle, and at the root of a container.
inline constexpr const char* kLibraryFolder = "libraries";

/// Kubernetes allows 63 letters, and adds to a Job's name for its pods.
inline constexpr std::size_t kLongestLaunchName = 32;
/// The name of a Workload, from any text.
std::string host_label(std::string_view name);

struct Workload {
  std::string name;  ///< Fit to be part of a host name.
  bool is_campaign = false;
  std::string yaml;
  std::vector<std::string> overrides;  ///< Still to be given to a campaign with --set.
  /// By the name that each has under kTraceMount.
  std::map<std::string, std::filesystem::path> traces;
  std::size_t runs = 1;
  std::size_t reporters = 0;  ///< Of the largest run.
  std::size_t trace_samples = 0;
  std::vector<std::string> warnings;
  /// By the name that each has in kLibraryFolder. They are copied, since the next build replaces them.
  std::map<std::string, std::filesystem::path> libraries;

  [[nodiscard]] std::string file_name() const { return is_campaign ? "campaign.yaml" : "manifest.yaml"; }
};

/// A file with the key `manifest` is a campaign.
Workload load_workload(const std::filesystem::path& file, const std::vector<std::string>& overrides,
                       TraceHome home);

}  // namespace magpie::deploy
