#include "cluster/shard_service.h"

#include "cluster/access.h"
#include "cluster/wire.h"

namespace magpie::cluster {

Answer ShardService::answer(const Request& request) {
  const v1::MediumMessage& first = request.front();
  switch (first.what_case()) {
    case v1::MediumMessage::kGrant: return run_and_report(first.grant());
    case v1::MediumMessage::kReadMetersAt: {
      Answer meters(1);
      encode(shard_.snapshot(decode_time(first.read_meters_at())), *meters.front().mutable_meters());
      return meters;
    }
    case v1::MediumMessage::kSaveAt: return states_answer(shard_.save(decode_time(first.save_at())));
    case v1::MediumMessage::kRestore: shard_.restore(read_states(request)); return ready_answer();
    case v1::MediumMessage::kReplay:
      for (const v1::Grant& grant : first.replay().grants()) run(grant);
      return ready_answer();
    case v1::MediumMessage::kAssignment:
    case v1::MediumMessage::WHAT_NOT_SET: break;
  }
  throw Malformed("the medium sent a message out of turn");
}

void ShardService::run(const v1::Grant& grant) {
  decode(grant, grant_);
  report_.records.clear();
  shard_.grant(grant_);
  shard_.collect(report_);
}

Answer ShardService::run_and_report(const v1::Grant& grant) {
  const auto began = WallClock::now();
  run(grant);
  Answer answer = report_answer(report_);
  if (observer_ != nullptr)
    observer_->on_window(grant_.limits.horizon, report_.records.size(), WallClock::now() - began);
  return answer;
}

}  // namespace magpie::cluster
