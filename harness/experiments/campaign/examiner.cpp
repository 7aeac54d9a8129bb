#include "campaign/examiner.h"

#include "node/archive.h"

namespace magpie::campaign {

Examiner::Examiner(const manifest::Manifest& manifest)
    : goal_(read_goal(manifest.expect)), counted_(goal_.criteria.window.value_or(Window{})) {
  require_measurable(goal_.expected, manifest, manifest.expect);
}

void Examiner::on_start(const run::Emulation& emulation) {
  emulation_ = &emulation;
  counted_.on_start(emulation);
}

void Examiner::on_finish(const run::Result& result) {
  if (emulation_ == nullptr) return;
  failure_ = judge(emulation_->manifest(), result, counted_, goal_.criteria.settle, goal_.expected).failure;
  if (failure_ && !failure_->fatal) failure_.reset();
}

void Examiner::archive(node::Archive& archive) { counted_.archive(archive); }

}  // namespace magpie::campaign
