// The program in docs/medium.md of 0.1.0, with that release's headers. Never edit it to make it build.
#include <chrono>
#include <iostream>

#include "manifest/load.h"
#include "run/emulate.h"
#include "run/hooks.h"
#include "run/output.h"
#include "run/progress.h"
#include "run/received_csv.h"
#include "run/result_files.h"
#include "run/session.h"
#include "run/summary.h"

// NOLINTNEXTLINE(bugprone-exception-escape): an exception fails the test.
int main() {
  using namespace magpie;  // NOLINT(google-build-using-namespace): as the example assumes.
  using namespace std::chrono_literals;

  const manifest::Manifest manifest = manifest::load_file("office.yaml");
  run::StopWhen formed(1s, [](const run::Emulation& now) { return now.checker().formation().has_value(); });
  const run::Result result = run::emulate(manifest, {.controls = {&formed}});

  std::cout << result.digest << ' ' << to_seconds(result.simulated) << ' ' << result.readings.delivered
            << '\n';
  return run::exit_status(result);
}
