// The wake-up handshake of Section III-C2 and the main-radio exchange that follows it:
//
//   caller  Call ............... wakes
//   callee       wakes .. Answer
//   lower                                Roster          [Roster]
//   upper                                        Range
//
// Every frame starts on a clock edge of the caller, so one well-placed call keeps all of them clear of
// data slots, even when the callee has lost its time.
#pragma once

#include <cstdint>
#include <optional>

#include "core/messages.h"
#include "core/turn.h"

namespace magpie::core {

struct Peer {
  NodeId id;
  NodeId root;
};

/// The role's side of an exchange. A frame is composed in the turn that sends it, after any commit
/// that the previous one caused has finished.
class Conversation {
 public:
  virtual Roster compose_roster(Turn& turn, Peer peer) = 0;
  virtual void take_range(Turn& turn, const Range& range) = 0;
  virtual void take_roster(Turn& turn, const Roster& roster) = 0;
  virtual Range compose_range(Turn& turn, NodeId peer) = 0;

 protected:
  ~Conversation() = default;
};

class Handshake {
 public:
  struct Outcome {
    NodeId peer;
    Call::Purpose purpose;
    bool called;  ///< This end opened it.
    bool completed;
    NodeId peer_root;
  };

  [[nodiscard]] bool idle() const { return step_ == Step::idle; }
  /// A call that has not gone out yet gives way to one that comes in.
  [[nodiscard]] bool can_answer() const { return step_ == Step::idle || step_ == Step::call; }

  void call(NodeId peer, Call::Purpose purpose, LocalTime start);
  void answer(const Turn& turn, const Call& call);
  void on_answer(Turn& turn, const Answer& answer);
  void on_packet(Turn& turn, const PacketMessage& message, Conversation& conversation);
  /// Takes the next step if it is due. Returns the outcome in the turn that ends the handshake.
  std::optional<Outcome> run(Turn& turn, NodeId own_root, Conversation& conversation);

 private:
  enum class Step : std::uint8_t {
    idle,
    call,
    await_answer,
    answer,
    send,
    listen,
    receiving,
    completed,
    failed
  };

  [[nodiscard]] bool lower() const { return called_ == (purpose_ == Call::Purpose::report); }
  void send_wake_frame(Turn& turn, NodeId own_root);
  void use_main_radio(Turn& turn, Conversation& conversation);
  void begin_packets(const Turn& turn, LocalTime answer_start);
  void next_packet(const Turn& turn, bool wanted);
  /// When the current step needs the CPU.
  [[nodiscard]] LocalTime deadline(const Turn& turn) const;

  LocalTime start_;  ///< Of the current step's frame.
  Peer peer_;
  Step step_ = Step::idle;
  Call::Purpose purpose_ = Call::Purpose::report;
  std::uint8_t counter_ = 0;
  std::uint8_t packet_ = 0;
  bool called_ = false;
};

}  // namespace magpie::core
