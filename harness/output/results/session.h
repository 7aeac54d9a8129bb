// A run as the command line makes it: result files, progress, Ctrl-C, closing summary and exit status.
#pragma once

#include <span>

#include "manifest/manifest.h"
#include "results/output.h"
#include "run/hooks.h"
#include "shard/shard.h"

namespace magpie::run {

/// 0 done or stopped on request, 1 an invariant failed, 3 broken, 130 interrupted.
int exit_status(const Result& result);

/// Make `out` with kRunFiles before anything slow starts. The result files are complete by the time that
/// `hooks`' observers finish. A control that waits should return when interrupted() holds.
int run_into(const OutputDirectory& out, const manifest::Manifest& manifest,
             std::span<node::Shard* const> shards, Hooks hooks = {});

}  // namespace magpie::run
