// The four actors of a device, and the shard that runs it.
//
//   shard <-> controller <-> clock
//                        <-> wake-up receiver
//                        <-> energy
//
// The comment beside a message names its answer. The controller goes on only once it has every answer, so
// no result depends on the order in which a scheduler runs the actors.
#pragma once

#include <caf/allowed_unsafe_message_type.hpp>
#include <caf/delegated.hpp>
#include <caf/typed_actor.hpp>

#include "actors/messages.h"

namespace magpie::node::message {

/// Owns the firmware and its storage, or a whole chip, and moves the device's time on.
using ControllerActor = caf::typed_actor<
    // From the shard. Each may also be answered by Failed.
    caf::reacts_to<Run>,         // Stopped
    caf::reacts_to<ReadMeters>,  // DeviceSnapshot
    caf::reacts_to<Save>,        // Saved
    caf::reacts_to<Restore>,     // Stopped
    // From the clock.
    caf::reacts_to<AlarmWillFire>, caf::reacts_to<ClockReads>, caf::reacts_to<ClockChanged>,
    // From the wake-up receiver.
    caf::reacts_to<ReceiverDraws>, caf::reacts_to<WakeWillFire>, caf::reacts_to<WakeFired>,
    // From the energy store.
    caf::reacts_to<ThresholdWillCross>, caf::reacts_to<VoltageReads>, caf::reacts_to<DeviceSnapshot>,
    // From all three.
    caf::reacts_to<Saved>>;

/// Owns the count, its alarm, its failure flag and its reservoir.
using ClockActor = caf::typed_actor<  //
    caf::reacts_to<SetAlarm>,         // AlarmWillFire
    caf::reacts_to<ReadClock>,        // ClockReads
    caf::reacts_to<PowerReturns>,     // ClockChanged
    caf::reacts_to<PowerFails>,       // ClockChanged
    caf::reacts_to<DriftChanges>,     // ClockChanged
    caf::reacts_to<OscillatorFails>,  // ClockChanged
    caf::reacts_to<CancelAlarm>, caf::reacts_to<ClearFailureFlag>,
    caf::reacts_to<Save>,  // Saved
    caf::reacts_to<Restore>>;

/// Owns the pattern, and the frames that it has latched.
using WakeReceiverActor = caf::typed_actor<  //
    caf::reacts_to<Listen>,                  // ReceiverDraws
    caf::reacts_to<FrameArrives>,            // WakeWillFire
    caf::reacts_to<TakeFrame>,               // WakeFired
    caf::reacts_to<PowerReturns>, caf::reacts_to<PowerFails>,
    caf::reacts_to<Save>,  // Saved
    caf::reacts_to<Restore>>;

/// Owns the store, the harvester and the meters.
using EnergyActor = caf::typed_actor<  //
    caf::reacts_to<LoadsChange>,       // ThresholdWillCross
    caf::reacts_to<ReadVoltage>,       // VoltageReads
    caf::reacts_to<HarvestScales>,     // VoltageReads
    caf::reacts_to<ReadMeters>,        // DeviceSnapshot
    caf::reacts_to<Save>,              // Saved
    caf::reacts_to<Restore>>;

using ShardActor = caf::typed_actor<caf::reacts_to<Stopped>, caf::reacts_to<DeviceSnapshot>,
                                    caf::reacts_to<Saved>, caf::reacts_to<Failed>>;

/// What a handler returns once it has sent its answer itself. Otherwise CAF would prepare an empty response
/// to every message, which takes a seventh of its time.
using Answered = caf::delegated<void>;

}  // namespace magpie::node::message

// They never leave the process, so CAF need not serialise them.
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::Run)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::Stopped)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::ReadMeters)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::Save)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::Restore)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::Saved)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::Failed)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::PowerReturns)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::PowerFails)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::SetAlarm)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::CancelAlarm)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::ReadClock)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::DriftChanges)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::OscillatorFails)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::ClearFailureFlag)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::AlarmWillFire)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::ClockReads)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::ClockChanged)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::Listen)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::FrameArrives)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::TakeFrame)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::ReceiverDraws)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::WakeWillFire)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::WakeFired)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::LoadsChange)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::ReadVoltage)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::HarvestScales)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::VoltageReads)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::message::ThresholdWillCross)
CAF_ALLOW_UNSAFE_MESSAGE_TYPE(magpie::node::DeviceSnapshot)
