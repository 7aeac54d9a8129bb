#include "cli/access_arguments.h"

namespace magpie::cli {
namespace {

Option& declare_endpoint(Command& command, const char* name, cluster::Endpoint& endpoint, const char* about) {
  const auto read = [&endpoint](const text::Value& value) { endpoint = cluster::Endpoint::parse(value); };
  return command.option(name, read, about).shown_as("HOST:PORT");
}

void declare_pem(Command& command, const char* name, std::string& pem, const char* about) {
  const auto read = [&pem](const text::Value& value) { pem = cluster::read_pem(value.string()); };
  command.option(name, read, about).shown_as("FILE");
}

void declare_token(Command& command, std::filesystem::path& file) {
  command.option("--token-file", file, "Holds the join token, which otherwise comes from $MAGPIE_TOKEN")
      .shown_as("FILE");
}

}  // namespace

Option& ServerArguments::declare(Command& command) {
  Option& listen =
      declare_endpoint(command, "--listen", access_.endpoint, "Serve the medium, and magpie ctl, here");
  declare_pem(command, "--tls-cert", access_.certificate, "The medium's certificate chain, as PEM");
  declare_pem(command, "--tls-key", access_.private_key, "Its private key, as PEM");
  declare_token(command, token_file_);
  command.flag("--insecure", access_.insecure, "Listen beyond loopback without TLS or without a token");
  return listen;
}

cluster::ServerAccess ServerArguments::load() const {
  cluster::ServerAccess access = access_;
  access.token = cluster::read_token(token_file_);
  return access;
}

void ClientArguments::declare(Command& command) {
  declare_endpoint(command, "--medium", access_.endpoint, "Where the medium listens").required();
  declare_pem(command, "--tls-ca", access_.authority, "Use TLS, and trust this certificate (PEM)");
  command.option("--tls-name", access_.server_name, "The name in the medium's certificate, if it is not HOST")
      .shown_as("NAME");
  declare_token(command, token_file_);
  command.flag("--insecure", access_.insecure, "Send a token beyond loopback without TLS");
}

cluster::ClientAccess ClientArguments::load() const {
  cluster::ClientAccess access = access_;
  access.token = cluster::read_token(token_file_);
  return access;
}

void declare_join_timeout(Command& command, std::chrono::nanoseconds& timeout, const std::string& about) {
  const auto read = [&timeout](const text::Value& value) { timeout = value.time({"1ms", "30d"}); };
  command.option("--join-timeout", read, about + " (default 10min)").shown_as("TIME");
}

}  // namespace magpie::cli
