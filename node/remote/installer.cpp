#include "remote/installer.h"

#include <fmt/core.h>

#include <algorithm>
#include <mutex>

#include "library/probe.h"
#include "remote/translation.h"

namespace magpie::remote {

/// What the devices of one program share.
struct Session {
  Session(const std::filesystem::path& program, Nanos event_timeout)
      : name(program.filename()), link(program, event_timeout) {}

  std::string name;
  std::shared_ptr<library::Wreck> wreck = std::make_shared<library::Wreck>();
  std::mutex mutex;  ///< Guards what follows.
  Link link;
  wire::Event event;  ///< The next, which gathers the `unpowered` meanwhile.
  std::string failure;
};

namespace {

using Role = wire::Declarations::Role;

void check_variables(const Role& role) {
  std::size_t in_backup = 0;
  std::size_t in_flash = 0;
  for (const auto& variable : role.variables()) {
    (variable.in_flash() ? in_flash : in_backup) += variable.initial().size();
  }
  if (std::cmp_less_equal(role.variables_size(), c::KeptVariables::kMost) &&
      in_backup <= core::kBackupBytes && in_flash <= core::FlashRecord::kMaxPayloadBytes) {
    return;
  }
  throw library::Unusable(fmt::format("it keeps {} bytes in backup RAM and {} in flash, in {} variables",
                                      in_backup, in_flash, role.variables_size()),
                          fmt::format("there is room for {} and {}, in {}", core::kBackupBytes,
                                      core::FlashRecord::kMaxPayloadBytes, c::KeptVariables::kMost));
}

/// Stands in for a library's memory: the adapter loads and stores the kept variables here.
struct Mirror {
  Mirror(const Role& role, void (*handle)(const magpie_event*)) {
    variables.reserve(role.variables_size());
    for (const auto& variable : role.variables()) {
      std::string& value = variables.emplace_back(variable.initial());
      magpie_declaration& declared = declarations.emplace_back(
          magpie_declaration{.kind = variable.in_flash() ? MAGPIE_FLASH_ : MAGPIE_BACKUP_,
                             .size = static_cast<std::uint32_t>(value.size()),
                             .variable = value.data()});
      variable.name().copy(declared.name, sizeof(declared.name) - 1);
    }
    program.emplace(c::Program{handle, &device, declarations});
  }

  magpie_config device{};
  std::vector<std::string> variables;
  std::vector<magpie_declaration> declarations;
  std::optional<c::Program> program;
};

class RemoteDevice final : private Mirror, public library::Device {
 public:
  RemoteDevice(std::shared_ptr<Session> session, const Role& role, const core::Config& config,
               std::vector<std::int64_t> settings)
      : Mirror(role, forward),
        Device(*program, config),
        session_(std::move(session)),
        settings_(std::move(settings)) {}
  RemoteDevice(const RemoteDevice&) = delete;
  RemoteDevice& operator=(const RemoteDevice&) = delete;
  ~RemoteDevice() {
    const std::lock_guard lock(session_->mutex);
    session_->event.add_unpowered(config().id);
  }

 private:
  /// Takes the place of magpie_handle(), so it may be left by a jump, and owns nothing.
  static void forward(const magpie_event* event) {
    auto& self = static_cast<RemoteDevice&>(*library::this_call().device);
    Session& session = *self.session_;
    // Its loss has been reported already, by the device that met it.
    if (session.link.is_lost()) return;
    const wire::Answer& answer = self.exchange(*event);
    // Those of a failed event still have its log lines.
    for (const wire::Call& call : answer.calls()) perform(call, self.variables);
    session.failure = answer.failure();
    if (!session.failure.empty()) magpie_fail("");
  }

  const wire::Answer& exchange(const magpie_event& event) {
    wire::Event& message = session_->event;
    write_event(event, config(), message);
    message.set_device(config().id);
    message.set_random(random.next());
    if (event.kind == MAGPIE_BOOT) {
      message.mutable_boot()->mutable_settings()->Add(settings_.begin(), settings_.end());
      message.mutable_boot()->mutable_variables()->Add(variables.begin(), variables.end());
    }
    const wire::Answer& answer = session_->link.exchange(message);
    message.Clear();
    return answer;
  }

  std::shared_ptr<Session> session_;
  std::vector<std::int64_t> settings_;
};

/// Without what a terminal would obey, and short enough to leave room for the device's last events.
std::string as_plain_text(std::string text) {
  constexpr std::size_t kLongest = 8000;
  if (text.size() > kLongest) text.replace(kLongest / 2, text.size() - kLongest, "\n...\n");
  std::replace_if(
      text.begin(), text.end(), [](unsigned char letter) { return letter < ' ' && letter != '\n'; }, ' ');
  return text;
}

class RemoteProbe final : public library::Probe {
 public:
  RemoteProbe(const node::DeviceSpec& spec, const std::shared_ptr<Session>& session)
      : Probe(spec, session->name, session->wreck), session_(session) {}

 private:
  std::unique_lock<std::mutex> enter(library::Device& /*device*/, TrueTime /*now*/) override {
    std::unique_lock lock(session_->mutex);
    session_->failure.clear();
    return lock;
  }
  [[nodiscard]] library::CodeRange code() const override { return {}; }
  [[nodiscard]] std::string explain(const library::Mishap& mishap) const override {
    return session_->failure.empty() ? mishap.cause.data() : as_plain_text(session_->failure);
  }
  [[nodiscard]] std::string advice() const override { return {}; }

  std::shared_ptr<Session> session_;
};

}  // namespace

Installer::Installer(const library::File& file, Nanos event_timeout) {
  if (library::File::program(file.path).hash != file.hash) {
    throw library::Unusable("it has changed since the manifest was read", "start again");
  }
  session_ = std::make_shared<Session>(file.path, event_timeout);
}

std::vector<library::Setting> Installer::settings() const {
  std::vector<library::Setting> all;
  for (const auto& setting : session_->link.declarations().settings()) {
    all.push_back(
        {setting.name(), setting.unit(), setting.initial(), setting.least(), setting.most(), all.size()});
  }
  return all;
}

void Installer::install(std::vector<std::int64_t> settings, node::DeviceSpec& device) const {
  const wire::Declarations& declared = session_->link.declarations();
  const bool is_sink = device.config.is_sink();
  if (!(is_sink ? declared.has_sink() : declared.has_reporter())) {
    throw library::Unusable(fmt::format("it has no firmware for a {}, which device {} is",
                                        is_sink ? "sink" : "reporter", device.config.id.value));
  }
  const Role& role = is_sink ? declared.sink() : declared.reporter();
  check_variables(role);
  device.firmware = [session = session_, &role, settings = std::move(settings)](
                        const core::Config& config) -> std::shared_ptr<core::Firmware> {
    return std::make_shared<RemoteDevice>(session, role, config, settings);
  };
  library::Probe::attach(std::make_shared<RemoteProbe>(device, session_), device);
}

}  // namespace magpie::remote
