#include "cluster/wire.h"

#include <algorithm>
#include <string>

namespace magpie::cluster {
namespace {

namespace input = node::input;
namespace record = node::record;

void require(bool condition, const char* complaint) {
  if (!condition) throw Malformed(complaint);
}

std::uint16_t narrow(std::uint32_t value) {
  require(value <= UINT16_MAX, "a 16-bit value out of range");
  return static_cast<std::uint16_t>(value);
}

template <typename Enum>
Enum decode_enum(int value, int last) {
  require(value >= 0 && value <= last, "an unknown kind");
  return static_cast<Enum>(value);
}

void encode_frame(const core::Frame& frame, std::string* bytes) {
  bytes->assign(frame.bytes.begin(), frame.bytes.begin() + frame.size);
}

core::Frame decode_frame(const std::string& bytes, std::size_t most) {
  require(bytes.size() <= most, "a frame too long for its radio");
  core::Frame frame{.size = static_cast<std::uint8_t>(bytes.size())};
  std::copy(bytes.begin(), bytes.end(), frame.bytes.begin());
  return frame;
}

node::HalfDbm decode_level(std::int32_t half_dbm) {
  require(half_dbm >= INT16_MIN && half_dbm <= INT16_MAX, "a level out of range");
  return {static_cast<std::int16_t>(half_dbm)};
}

void put(const input::Supply& supply, v1::Input& to) { to.set_supply_connected(supply.connected); }
void put(const input::ClockLoss& /*loss*/, v1::Input& to) { to.mutable_clock_loss(); }
void put(const input::SetDrift& change, v1::Input& to) { to.set_drift_ppb(change.drift.ppb); }
void put(const input::ScaleHarvest& change, v1::Input& to) { to.set_harvest_factor(change.factor); }
void put(const input::CutNextWrite& cut, v1::Input& to) { to.set_cut_write_fraction(cut.fraction); }
void put(const input::MoreBytes& more, v1::Input& to) { encode_frame(more.frame, to.mutable_more_bytes()); }
void put(const input::Level& level, v1::Input& to) { to.set_level_half_dbm(level.level.value); }

void put(const input::Packet& packet, v1::Input& to) {
  encode_frame(packet.frame, to.mutable_packet());
  to.set_packet_half_dbm(packet.level.value);
}

void put(const input::CorruptStorage& fault, v1::Input& to) {
  auto& corruption = *to.mutable_corruption();
  corruption.set_backup(fault.backup);
  corruption.set_flash(fault.flash);
  corruption.set_bytes(fault.bytes);
}

void put(const input::Onset& from, v1::Input& to) {
  auto& onset = *to.mutable_onset();
  encode_frame(from.frame, onset.mutable_frame());
  onset.set_legible(from.legible);
  onset.set_half_dbm(from.level.value);
  onset.set_end(encode_time(from.end));
}

void put(const input::Wake& wake, v1::Input& to) {
  encode_frame(wake.frame, to.mutable_wake()->mutable_frame());
  to.mutable_wake()->set_frame_end(encode_time(wake.frame_end));
}

decltype(node::Input::what) take(const v1::Input& from) {
  switch (from.what_case()) {
    case v1::Input::kSupplyConnected: return input::Supply{from.supply_connected()};
    case v1::Input::kClockLoss: return input::ClockLoss{};
    case v1::Input::kDriftPpb:
      require(from.drift_ppb() >= INT32_MIN && from.drift_ppb() <= INT32_MAX, "a drift out of range");
      return input::SetDrift{{from.drift_ppb()}};
    case v1::Input::kHarvestFactor: return input::ScaleHarvest{from.harvest_factor()};
    case v1::Input::kCutWriteFraction:
      require(from.cut_write_fraction() >= 0 && from.cut_write_fraction() <= 1, "a fraction out of range");
      return input::CutNextWrite{from.cut_write_fraction()};
    case v1::Input::kCorruption:
      return input::CorruptStorage{from.corruption().backup(), from.corruption().flash(),
                                   from.corruption().bytes()};
    case v1::Input::kPacket:
      return input::Packet{decode_frame(from.packet(), core::kPacketBytes),
                           decode_level(from.packet_half_dbm())};
    case v1::Input::kMoreBytes: return input::MoreBytes{decode_frame(from.more_bytes(), core::kPacketBytes)};
    case v1::Input::kLevelHalfDbm: return input::Level{decode_level(from.level_half_dbm())};
    case v1::Input::kOnset:
      return input::Onset{decode_frame(from.onset().frame(), core::kPacketBytes), from.onset().legible(),
                          decode_level(from.onset().half_dbm()), decode_time(from.onset().end())};
    case v1::Input::kWake:
      return input::Wake{decode_frame(from.wake().frame(), core::kWakeFrameBytes),
                         TrueTime{Nanos{from.wake().frame_end()}}};
    case v1::Input::WHAT_NOT_SET: break;
  }
  throw Malformed("an empty input");
}

core::FurtherValues further_values_of(const auto& from) {
  core::FurtherValues further;
  require(from.further_values_size() <= std::ssize(further.values), "too many values");
  for (const std::uint32_t value : from.further_values()) further.values.at(further.count++) = narrow(value);
  return further;
}

void put(const record::SensorRead& read, v1::Record& to) {
  to.set_sensor_read(read.value);
  for (const std::uint16_t value : read.further.all()) to.add_further_values(value);
}
void put(const record::LowStore& low, v1::Record& to) { to.set_low_store(low.waiting); }
void put(const record::MoreBytes& more, v1::Record& to) { encode_frame(more.frame, to.mutable_more_bytes()); }
void put(const record::ClockLost& /*loss*/, v1::Record& to) { to.mutable_clock_lost(); }

void put(const record::PowerChange& change, v1::Record& to) {
  to.mutable_power_change()->set_kind(static_cast<v1::Record::PowerChange::Kind>(change.kind));
  to.mutable_power_change()->set_millivolts(change.voltage.value);
}

void put(const record::Transmit& frame, v1::Record& to) {
  auto& transmit = *to.mutable_transmit();
  transmit.set_wake_radio(frame.radio == node::Radio::wake);
  transmit.set_pattern(frame.pattern.value);
  encode_frame(frame.frame, transmit.mutable_frame());
  transmit.set_start(encode_time(frame.start));
  transmit.set_end(encode_time(frame.end));
  transmit.set_millivolts(frame.voltage.value);
  transmit.set_slot_data(frame.slot_data);
  if (frame.power) transmit.set_half_dbm(frame.power->value);
  transmit.set_carrier_khz(frame.carrier_khz);
  transmit.set_bits(frame.bits);
  transmit.set_bit_rate(frame.bit_rate);
  transmit.set_sync_format(frame.sync_format);
  transmit.set_spare_preamble_us(frame.spare_preamble_us);
}

record::Transmit take(const v1::Record::Transmit& from) {
  require(from.bit_rate() > 0, "a frame without a rate");
  return {from.wake_radio() ? node::Radio::wake : node::Radio::main,
          {narrow(from.pattern())},
          decode_frame(from.frame(), from.wake_radio() ? core::kWakeFrameBytes : core::kPacketBytes),
          decode_time(from.start()),
          decode_time(from.end()),
          {narrow(from.millivolts())},
          from.slot_data(),
          from.has_half_dbm() ? std::optional{decode_level(from.half_dbm())} : std::nullopt,
          from.carrier_khz(),
          from.bits(),
          from.bit_rate(),
          narrow(from.sync_format()),
          from.spare_preamble_us()};
}

void put(const record::Receive& window, v1::Record& to) {
  auto& receive = *to.mutable_receive();
  receive.set_start(encode_time(window.start));
  receive.set_end(encode_time(window.end));
  receive.set_millivolts(window.voltage.value);
  receive.set_slot_data(window.slot_data);
  receive.set_format(window.format);
  receive.set_aborts(window.aborts);
  receive.set_measure(static_cast<v1::Record::Receive::Measure>(window.measure));
  receive.set_carrier_khz(window.carrier_khz);
  receive.set_filter_hz(window.filter_hz);
  receive.set_sync_format(window.sync_format);
}

record::Receive take(const v1::Record::Receive& from) {
  require(from.filter_hz() > 0, "a window without a filter");
  return {decode_time(from.start()),
          decode_time(from.end()),
          {narrow(from.millivolts())},
          from.slot_data(),
          narrow(from.format()),
          from.aborts(),
          decode_enum<record::Receive::Measure>(from.measure(), v1::Record::Receive::Measure_MAX),
          from.carrier_khz(),
          from.filter_hz(),
          narrow(from.sync_format())};
}

void put(const record::Listen& change, v1::Record& to) {
  auto& listen = *to.mutable_listen();
  if (change.pattern) listen.set_pattern(change.pattern->value);
}

void put(const record::Commit& write, v1::Record& to) {
  auto& commit = *to.mutable_commit();
  commit.set_kind(static_cast<v1::Record::Commit::Kind>(write.kind));
  commit.set_offset(write.offset);
  commit.set_bytes(write.bytes);
  commit.set_hash(write.hash);
  commit.set_torn(write.torn);
  commit.set_failed(write.failed);
}

void put(const record::StatusChange& change, v1::Record& to) {
  const core::Status& from = change.status;
  auto& status = *to.mutable_status();
  status.set_root(from.root.value);
  status.set_parent(from.parent.value);
  for (const NodeId child : from.children) status.add_children(child.value);
  status.set_parent_edge(static_cast<v1::Record::Status::Edge>(from.parent_edge));
  status.set_issuer(from.issuer.value);
  status.set_epoch(from.epoch.value);
  status.set_slot(from.slot);
  status.set_cycle_us(from.cycle.us);
  status.set_time_valid(from.time_valid);
  status.set_keeps_time(from.keeps_time);
  status.set_queued(from.queued);
  status.set_charge_time_us(from.charge_time.us);
}

record::StatusChange take(const v1::Record::Status& from) {
  core::Status status{
      .root = {narrow(from.root())},
      .parent = {narrow(from.parent())},
      .parent_edge = decode_enum<core::EdgeState>(from.parent_edge(), v1::Record::Status::Edge_MAX),
      .issuer = {narrow(from.issuer())},
      .epoch = {narrow(from.epoch())},
      .slot = narrow(from.slot()),
      .cycle = {from.cycle_us()},
      .time_valid = from.time_valid(),
      .keeps_time = from.keeps_time(),
      .queued = narrow(from.queued()),
      .charge_time = {from.charge_time_us()}};
  require(from.children().size() == std::ssize(status.children), "a neighbour table of the wrong size");
  std::transform(from.children().begin(), from.children().end(), status.children.begin(),
                 [](std::uint32_t child) { return NodeId{narrow(child)}; });
  return {status};
}

void put(const record::Noted& noted, v1::Record& to) {
  auto& notes = *to.mutable_notes();
  notes.set_aligned(noted.notes.aligned);
  notes.set_realigned(noted.notes.realigned);
  notes.set_time_taken(noted.notes.time_taken);
  notes.set_edge_expired(noted.notes.edge_expired);
  notes.set_reading_dropped(noted.notes.reading_dropped);
  notes.set_dropped(noted.drop.count);
  notes.set_drop_cause(static_cast<v1::Record::Notes::DropCause>(noted.drop.cause));
}

record::Noted take(const v1::Record::Notes& from) {
  static_assert(v1::Record::Notes::DropCause_ARRAYSIZE == core::kDropCauses);
  return {{narrow(from.dropped()),
           decode_enum<core::DropCause>(from.drop_cause(), v1::Record::Notes::DropCause_MAX)},
          {.aligned = from.aligned(),
           .realigned = from.realigned(),
           .time_taken = from.time_taken(),
           .edge_expired = from.edge_expired(),
           .reading_dropped = from.reading_dropped()}};
}

void put(const record::Delivered& delivery, v1::Record& to) {
  const core::Reception& from = delivery.reception;
  auto& reception = *to.mutable_delivered();
  reception.set_source(from.source.value);
  reception.set_epoch(from.epoch.value);
  reception.set_slot(from.slot);
  for (const core::Reading& reading : std::span(from.readings).first(from.count)) {
    v1::Record::Reading& added = *reception.add_readings();
    added.set_sequence(reading.sequence);
    added.set_value(reading.value);
    for (const std::uint16_t value : reading.further.all()) added.add_further_values(value);
    if (reading.age.units != core::Age{}.units) added.set_age(reading.age.units);
  }
}

record::Delivered take(const v1::Record::Reception& from) {
  core::Reception reception{{narrow(from.source())}, {narrow(from.epoch())}, narrow(from.slot())};
  require(from.readings_size() <= std::ssize(reception.readings), "too many readings");
  for (const v1::Record::Reading& reading : from.readings()) {
    reception.readings[reception.count++] = {reading.sequence(), narrow(reading.value()),
                                             reading.has_age() ? core::Age{reading.age()} : core::Age{},
                                             further_values_of(reading)};
  }
  return {reception};
}

void put(const record::Remark& from, v1::Record& to) {
  auto& remark = *to.mutable_remark();
  remark.set_kind(static_cast<v1::Record::Remark::Kind>(from.kind));
  remark.set_continues(from.continues);
  remark.set_text(from.letters.data(), from.size);
  remark.set_number(from.number);
}

record::Remark take(const v1::Record::Remark& from) {
  record::Remark remark{.kind = decode_enum<record::Remark::Kind>(from.kind(), v1::Record::Remark::Kind_MAX),
                        .continues = from.continues(),
                        .number = from.number()};
  require(from.text().size() <= remark.letters.size(), "a remark that is too long");
  remark.size = static_cast<std::uint8_t>(from.text().copy(remark.letters.data(), remark.letters.size()));
  return remark;
}

decltype(node::Record::what) take(const v1::Record& from) {
  switch (from.what_case()) {
    case v1::Record::kPowerChange:
      return record::PowerChange{decode_enum<record::PowerChange::Kind>(from.power_change().kind(),
                                                                        v1::Record::PowerChange::Kind_MAX),
                                 {narrow(from.power_change().millivolts())}};
    case v1::Record::kTransmit: return take(from.transmit());
    case v1::Record::kMoreBytes:
      return record::MoreBytes{decode_frame(from.more_bytes(), core::kPacketBytes)};
    case v1::Record::kReceive: return take(from.receive());
    case v1::Record::kListen:
      if (!from.listen().has_pattern()) return record::Listen{};
      return record::Listen{core::WakePattern{narrow(from.listen().pattern())}};
    case v1::Record::kCommit:
      return record::Commit{
          decode_enum<core::StorageCommand::Kind>(from.commit().kind(), v1::Record::Commit::Kind_MAX),
          narrow(from.commit().offset()),
          narrow(from.commit().bytes()),
          from.commit().hash(),
          from.commit().torn(),
          from.commit().failed()};
    case v1::Record::kStatus: return take(from.status());
    case v1::Record::kNotes: return take(from.notes());
    case v1::Record::kSensorRead:
      return record::SensorRead{narrow(from.sensor_read()), further_values_of(from)};
    case v1::Record::kDelivered: return take(from.delivered());
    case v1::Record::kLowStore: return record::LowStore{from.low_store()};
    case v1::Record::kClockLost: return record::ClockLost{};
    case v1::Record::kRemark: return take(from.remark());
    case v1::Record::WHAT_NOT_SET: break;
  }
  throw Malformed("an empty record");
}

/// Inputs and records have the same envelope.
template <typename Item, typename Message>
void put_all(std::span<const Item> items, google::protobuf::RepeatedPtrField<Message>& messages) {
  messages.Clear();
  for (const Item& item : items) {
    Message& message = *messages.Add();
    message.set_time(encode_time(item.time));
    message.set_device(item.device.value);
    std::visit([&](const auto& what) { put(what, message); }, item.what);
  }
}

template <typename Item, typename Message>
void take_all(const google::protobuf::RepeatedPtrField<Message>& messages, std::vector<Item>& items) {
  for (const Message& message : messages) {
    items.push_back({decode_time(message.time()), {narrow(message.device())}, take(message)});
  }
}

void put(Energy energy, v1::Attojoules* to) {
  to->set_high(static_cast<std::int64_t>(energy.attojoules >> 64U));
  to->set_low(static_cast<std::uint64_t>(energy.attojoules));
}

Energy take(const v1::Attojoules& from) { return {(static_cast<__int128>(from.high()) << 64U) + from.low()}; }

}  // namespace

TrueTime decode_time(std::int64_t nanoseconds) {
  require(nanoseconds >= 0 && nanoseconds <= encode_time(kEndOfTime), "a time out of range");
  return TrueTime{Nanos{nanoseconds}};
}

NodeId decode_device(std::uint32_t id) { return {narrow(id)}; }

void encode(const node::Grant& grant, v1::Grant& message) {
  message.set_horizon(encode_time(grant.limits.horizon));
  message.set_wake_quiet(encode_time(std::min(grant.limits.wake_quiet, kEndOfTime)));
  message.set_lead(encode_time(grant.limits.lead));
  message.set_eager(grant.eager);
  put_all(std::span(grant.inputs), *message.mutable_inputs());
}

void decode(const v1::Grant& message, node::Grant& grant) {
  grant.limits = {decode_time(message.horizon()), decode_time(message.wake_quiet()),
                  decode_time(message.lead())};
  grant.eager = message.eager();
  grant.inputs.clear();
  take_all(message.inputs(), grant.inputs);
}

void encode(std::span<const node::Record> records, v1::Report& message) {
  put_all(records, *message.mutable_records());
}

void decode(const v1::Report& message, node::Report& report) {
  report.next_event = decode_time(message.next_event());
  take_all(message.records(), report.records);
}

void encode(const std::vector<node::DeviceSnapshot>& snapshots, v1::Snapshots& message) {
  for (const node::DeviceSnapshot& from : snapshots) {
    v1::DeviceSnapshot& to = *message.add_devices();
    to.set_device(from.device.value);
    to.set_powered(from.powered);
    to.set_millivolts(from.voltage.value);
    put(from.harvested, to.mutable_harvested());
    put(from.leaked, to.mutable_leaked());
    put(from.spilled, to.mutable_spilled());
    put(from.stored_delta, to.mutable_stored_delta());
    for (const Energy use : from.consumed) put(use, to.add_consumed());
    if (from.network_time) to.set_network_time_us(from.network_time->since_zero.us);
    to.set_flash_bytes(from.flash_bytes);
    to.set_flash_erases(from.flash_erases);
  }
}

std::vector<node::DeviceSnapshot> decode(const v1::Snapshots& message) {
  std::vector<node::DeviceSnapshot> snapshots;
  for (const v1::DeviceSnapshot& from : message.devices()) {
    node::DeviceSnapshot to{.device = {narrow(from.device())},
                            .powered = from.powered(),
                            .voltage = {narrow(from.millivolts())},
                            .harvested = take(from.harvested()),
                            .leaked = take(from.leaked()),
                            .spilled = take(from.spilled()),
                            .stored_delta = take(from.stored_delta()),
                            .flash_bytes = from.flash_bytes(),
                            .flash_erases = from.flash_erases()};
    require(from.consumed_size() == std::ssize(to.consumed), "the wrong number of energy meters");
    std::transform(from.consumed().begin(), from.consumed().end(), to.consumed.begin(),
                   [](const v1::Attojoules& use) { return take(use); });
    if (from.has_network_time_us()) to.network_time = core::NetworkTime{{from.network_time_us()}};
    snapshots.push_back(to);
  }
  return snapshots;
}

}  // namespace magpie::cluster
