// The merge edges form a forest, no two reporters hold one slot in one epoch, and epochs never go back.
#pragma once

#include <cstddef>
#include <cstdint>
#include <set>
#include <utility>
#include <vector>

#include "checker/promises.h"
#include "checker/truth.h"
#include "checker/violation.h"

namespace magpie::protocols {

class MembershipRules {
 public:
  MembershipRules(std::size_t devices, const checker::DevicePromises& promises)
      : promises_(promises), pardons_(devices), flash_refuses_(devices) {}

  /// `truth` already holds the reporter's new status.
  void check(TrueTime time, NodeId reporter, const core::Status& before, const checker::Truth& truth,
             checker::Violations& violations);
  /// Each corruption excuses one step back.
  void storage_corrupted(NodeId device) { ++pardons_[device.value]; }
  /// While its flash takes no write, a device can keep no epoch through a loss of power. It may then show
  /// none, but still no older one.
  void flash_programmed(NodeId device, bool failed) { flash_refuses_[device.value] = failed; }

  void archive(auto& archive) { archive(pardons_, flash_refuses_, claims_); }

 private:
  void check_slot(TrueTime time, NodeId reporter, const core::Status& before, const core::Status& after,
                  checker::Violations& violations);

  const checker::DevicePromises& promises_;
  std::vector<std::uint32_t> pardons_;
  std::vector<bool> flash_refuses_;
  std::set<std::pair<std::uint64_t, NodeId>> claims_;  ///< (issuer, epoch, slot), and who holds it.
};

}  // namespace magpie::protocols
