#include "run/digest.h"

#include <fmt/core.h>
#include <xxhash.h>

#include <bit>
#include <new>

namespace magpie::run {
namespace {

static_assert(std::endian::native == std::endian::little, "The digest hashes words as they lie in memory");

enum DigestTag : std::int64_t { kPowerTag, kCommitTag, kFrameTag };

constexpr std::int64_t word(TrueTime time) { return time.time_since_epoch().count(); }
constexpr std::int64_t word(auto value) { return static_cast<std::int64_t>(value); }

}  // namespace

void Digest::Free::operator()(XXH3_state_s* state) const { XXH3_freeState(state); }

Digest::Digest() : state_(XXH3_createState()) {
  if (!state_) throw std::bad_alloc();
  XXH3_128bits_reset(state_.get());
}

void Digest::add(std::initializer_list<std::int64_t> words) {
  XXH3_128bits_update(state_.get(), words.begin(), words.size() * sizeof(std::int64_t));
}

void Digest::add(const node::Record& record) {
  if (const auto* power = std::get_if<node::record::PowerChange>(&record.what)) {
    add({kPowerTag, word(record.time), record.device.value, word(power->kind), power->voltage.value});
  } else if (const auto* commit = std::get_if<node::record::Commit>(&record.what)) {
    add({kCommitTag, word(record.time), record.device.value, word(commit->kind), commit->offset,
         commit->bytes, word(commit->hash), word(commit->torn)});
  }
}

void Digest::add(const medium::FrameOutcome& frame) {
  const node::record::Transmit& sent = frame.transmit;
  add({kFrameTag, word(sent.start), word(frame.air_end), frame.sender.value, word(sent.radio),
       sent.radio == node::Radio::wake ? sent.pattern.value : 0, word(frame.fate), sent.frame.size,
       word(frame.hearings.size())});
  XXH3_128bits_update(state_.get(), sent.frame.bytes.data(), sent.frame.size);
  for (const medium::Hearing& hearing : frame.hearings)
    add({hearing.listener.value << 8U | word(hearing.fate)});
}

std::string Digest::text() const {
  const XXH128_hash_t hash = XXH3_128bits_digest(state_.get());
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

}  // namespace magpie::run
