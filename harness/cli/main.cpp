#include <csignal>
#include <cstdio>
#include <exception>

#include "cli/parser.h"
#include "text/input_files.h"

int main(int argc, char** argv) {
  using magpie::cli::Exit;
  const auto report = [](const char* message, Exit status) {
    std::fprintf(stderr, "error: %s\n", message);
    return static_cast<int>(status);
  };
  // A write past the limit on file sizes is then an error like a full disk, also while a library is loaded.
  std::signal(SIGXFSZ, SIG_IGN);
  magpie::text::protect_inputs();
  try {
    const Exit status = magpie::cli::parse_and_run(magpie::cli::program(), argc, argv);
    if (std::fflush(stdout) != 0) return report("cannot write to standard output", Exit::broke);
    return static_cast<int>(status);
  } catch (const magpie::text::InputError& error) {
    return report(error.what(), Exit::bad_input);
  } catch (const std::exception& error) {
    return report(error.what(), Exit::broke);
  }
}
