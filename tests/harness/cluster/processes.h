// Runs the real program, in a folder of the test's own.
#pragma once

#include <arpa/inet.h>
#include <gmock/gmock.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <filesystem>
#include <fstream>
#include <functional>
#include <optional>
#include <sstream>
#include <string>
#include <thread>

namespace magpie::cluster {

using namespace std::chrono_literals;
using testing::HasSubstr;

inline std::string contents(const std::filesystem::path& file) {
  std::ostringstream text;
  text << std::ifstream(file).rdbuf();
  return text.str();
}

inline bool eventually(const std::function<bool()>& holds, std::chrono::seconds limit = 120s) {
  const auto deadline = std::chrono::steady_clock::now() + limit;
  while (!holds()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(10ms);
  }
  return true;
}

/// What stands between `before` and the next `after`.
inline std::string between(const std::string& text, const std::string& before, const std::string& after) {
  const std::size_t found = text.find(before);
  if (found == std::string::npos) return {};
  const std::size_t start = found + before.size();
  return text.substr(start, text.find(after, start) - start);
}

/// A shell command, in which `magpie` is the program under test. Killed if it outlives this object.
class Process {
 public:
  explicit Process(const std::string& command) : log_("log-" + std::to_string(next_number())) {
    const std::string folder = std::filesystem::path(MAGPIE_BINARY).parent_path();
    const std::string script =
        "PATH='" + folder + "':$PATH:/usr/sbin; exec " + command + " >" + log_ + " 2>&1";
    pid_ = fork();
    if (pid_ != 0) return;
    execl("/bin/sh", "sh", "-c", script.c_str(), nullptr);
    _exit(127);
  }
  ~Process() {
    signal(SIGKILL);
    wait();
  }
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;

  void signal(int number) const {
    if (!status_) kill(pid_, number);
  }
  /// The exit status, or -1 if it was killed or is still running at the limit.
  int wait(std::chrono::seconds limit = 120s) {
    eventually([this] { return has_ended(); }, limit);
    return status_ && WIFEXITED(*status_) ? WEXITSTATUS(*status_) : -1;
  }
  [[nodiscard]] std::string output() const { return contents(log_); }
  bool says(const std::string& words) {
    const auto said = [&] { return output().find(words) != std::string::npos; };
    return eventually([&] { return has_ended() || said(); }) && said();
  }

 private:
  static int next_number() {
    static int count = 0;
    return ++count;
  }
  bool has_ended() {
    if (int status = 0; !status_ && waitpid(pid_, &status, WNOHANG) == pid_) status_ = status;
    return status_.has_value();
  }

  std::string log_;
  pid_t pid_ = 0;
  std::optional<int> status_;
};

/// Runs a command to its end, and returns what it printed.
inline std::string expect_exit(int status, const std::string& command) {
  Process process(command);
  EXPECT_EQ(process.wait(), status) << command << "\n" << process.output();
  return process.output();
}

/// A free port, on a loopback address that no other test uses.
inline std::string unused_address() {
  sockaddr_in address{.sin_family = AF_INET};
  address.sin_addr.s_addr = htonl(0x7F400000U + static_cast<std::uint32_t>(getpid()));
  socklen_t size = sizeof address;
  const int probe = socket(AF_INET, SOCK_STREAM, 0);
  EXPECT_EQ(bind(probe, reinterpret_cast<sockaddr*>(&address), size), 0);
  getsockname(probe, reinterpret_cast<sockaddr*>(&address), &size);
  close(probe);
  return inet_ntoa(address.sin_addr) + (":" + std::to_string(ntohs(address.sin_port)));
}

/// Every kind of input and record occurs in it.
inline constexpr const char* kEventfulManifest = R"(
duration: 2min
reporters: 20
harvest: {power: 2mW}
nodes:
  - {ids: [5, 6], harvest: {scenario: stairs}}
medium: {loss: 0.02}
faults:
  - {at: 1s, kind: write_cut, nodes: [2, 9]}
  - {at: 50s, kind: false_wakes, rate: 1Hz, for: 10s}
  - {at: 60s, kind: rtc_loss, nodes: [3, 7]}
  - {at: 65s, kind: storage_corruption, nodes: [4]}
  - {at: 70s, kind: sink_outage, for: 3s}
  - {at: 75s, kind: blackout, nodes: [4, 8], for: 20s}
  - {at: 80s, kind: drift_step, nodes: [11], by: 5ppm}
)";

class Cluster : public testing::Test {
 protected:
  void SetUp() override {
    std::string name = std::filesystem::temp_directory_path() / "magpie-cluster-XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder_ = name;
    std::filesystem::current_path(folder_);
    std::ofstream("eventful.yaml") << kEventfulManifest;
    std::ofstream("short.yaml") << "duration: 20s\nreporters: 3\nharvest: {power: 2mW}\n";
    std::ofstream("endless.yaml") << "duration: 300d\nreporters: 3\nharvest: {power: 2mW}\n";
  }
  void TearDown() override {
    std::filesystem::current_path(folder_.parent_path());
    std::filesystem::remove_all(folder_);
  }

  [[nodiscard]] std::string medium(const std::string& arguments) const {
    return "magpie medium --out out --listen " + address + " " + arguments;
  }
  [[nodiscard]] std::string worker(const std::string& arguments = "") const {
    return "magpie worker --medium " + address + " " + arguments;
  }
  [[nodiscard]] std::string ctl(const std::string& arguments) const {
    return "magpie ctl --medium " + address + " " + arguments;
  }

  static std::string digest(const std::string& out) {
    std::string found = between(contents(out + "/summary.json"), R"("digest": ")", "\"");
    EXPECT_FALSE(found.empty()) << out;
    return found;
  }
  static bool delivers() {
    return eventually([] {
      std::error_code absent;
      return std::filesystem::file_size("out/received.csv", absent) > 100 && !absent;
    });
  }
  static void expect_partial_results() {
    const std::string summary = contents("out/summary.json");
    EXPECT_THAT(summary, HasSubstr(R"("complete": false)"));
    EXPECT_THAT(summary, testing::EndsWith("}\n"));
    EXPECT_GT(std::stod(between(summary, R"("simulated_s": )", ",")), 0);
    EXPECT_THAT(contents("out/received.csv"), testing::EndsWith("\n"));
  }

  std::string address = unused_address();

 private:
  std::filesystem::path folder_;
};

}  // namespace magpie::cluster
