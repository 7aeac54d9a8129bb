// Requests and answers of any size, as messages that each stay far below gRPC's limit.
#pragma once

#include <cstddef>
#include <vector>

#include "proto/medium.pb.h"
#include "shard/shard.h"

namespace magpie::cluster {

/// Each has at least one message, and all but the last say that it continues.
using Request = std::vector<v1::MediumMessage>;
using Answer = std::vector<v1::WorkerMessage>;

inline constexpr std::size_t kMostRecordsPerPiece = 1U << 13U;
inline constexpr std::size_t kMostStateBytesPerPiece = 1U << 20U;

Answer ready_answer();
Answer report_answer(const node::Report& report);
Answer states_answer(const std::vector<node::DeviceState>& states);
Request restore_request(const std::vector<node::DeviceState>& states);

// These throw Malformed, also for a message of another kind.
/// Appends to the records, and sets the next event.
void read_report(const Answer& answer, node::Report& report);
std::vector<node::DeviceState> read_states(const Answer& answer);
std::vector<node::DeviceState> read_states(const Request& request);

}  // namespace magpie::cluster
