#include "cluster/pieces.h"

#include <algorithm>
#include <span>
#include <string_view>

#include "cluster/wire.h"

namespace magpie::cluster {
namespace {

template <typename Message>
Message& add_piece(std::vector<Message>& pieces) {
  if (!pieces.empty()) pieces.back().set_continues(true);
  return pieces.emplace_back();
}

/// `field` gives a message's States.
template <typename Message>
std::vector<Message> cut_states(const std::vector<node::DeviceState>& states,
                                v1::States* (Message::*field)()) {
  std::vector<Message> pieces;
  v1::States* filling = (add_piece(pieces).*field)();
  std::size_t room = kMostStateBytesPerPiece;
  for (const node::DeviceState& state : states) {
    for (std::string_view rest = state.bytes; !rest.empty();) {
      if (room == 0) {
        filling = (add_piece(pieces).*field)();
        room = kMostStateBytesPerPiece;
      }
      const std::size_t size = std::min(room, rest.size());
      v1::StatePiece& piece = *filling->add_pieces();
      piece.set_device(state.device.value);
      piece.set_time(encode_time(state.time));
      piece.set_memory(rest.data(), size);
      rest.remove_prefix(size);
      room -= size;
    }
  }
  return pieces;
}

void join_states(const v1::States& message, std::vector<node::DeviceState>& states) {
  for (const v1::StatePiece& piece : message.pieces()) {
    const NodeId device = decode_device(piece.device());
    if (states.empty() || states.back().device != device)
      states.push_back({device, decode_time(piece.time())});
    states.back().bytes += piece.memory();
  }
}

}  // namespace

Answer ready_answer() {
  Answer answer(1);
  answer.front().mutable_ready();
  return answer;
}

Answer report_answer(const node::Report& report) {
  Answer answer;
  std::span<const node::Record> rest = report.records;
  do {
    const std::size_t count = std::min(rest.size(), kMostRecordsPerPiece);
    v1::Report& piece = *add_piece(answer).mutable_report();
    encode(rest.first(count), piece);
    piece.set_next_event(encode_time(std::min(report.next_event, kEndOfTime)));
    rest = rest.subspan(count);
  } while (!rest.empty());
  return answer;
}

Answer states_answer(const std::vector<node::DeviceState>& states) {
  return cut_states(states, &v1::WorkerMessage::mutable_states);
}

Request restore_request(const std::vector<node::DeviceState>& states) {
  return cut_states(states, &v1::MediumMessage::mutable_restore);
}

void read_report(const Answer& answer, node::Report& report) {
  for (const v1::WorkerMessage& piece : answer) {
    if (!piece.has_report()) throw Malformed("something other than a report");
    decode(piece.report(), report);
  }
}

std::vector<node::DeviceState> read_states(const Answer& answer) {
  std::vector<node::DeviceState> states;
  for (const v1::WorkerMessage& piece : answer) {
    if (!piece.has_states()) throw Malformed("something other than states");
    join_states(piece.states(), states);
  }
  return states;
}

std::vector<node::DeviceState> read_states(const Request& request) {
  std::vector<node::DeviceState> states;
  for (const v1::MediumMessage& piece : request) {
    if (!piece.has_restore()) throw Malformed("something other than states");
    join_states(piece.restore(), states);
  }
  return states;
}

}  // namespace magpie::cluster
