#include "run/digest.h"

#include <fmt/core.h>
#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <bit>

#include "node/archive.h"

namespace magpie::run {
namespace {

static_assert(std::endian::native == std::endian::little, "The digest hashes words as they lie in memory");

enum DigestTag : std::int64_t { kPowerTag, kCommitTag, kFrameTag };

constexpr std::int64_t word(TrueTime time) { return time.time_since_epoch().count(); }
constexpr std::int64_t word(auto value) { return static_cast<std::int64_t>(value); }

}  // namespace

struct Digest::State {
  XXH3_state_t hash{};
};

Digest::Digest() : state_(std::make_unique<State>()) { XXH3_128bits_reset(&state_->hash); }
Digest::~Digest() = default;
Digest::Digest(Digest&&) noexcept = default;
Digest& Digest::operator=(Digest&&) noexcept = default;

void Digest::archive(node::Archive& archive) {
  const unsigned char* const secret = state_->hash.extSecret;
  archive(state_->hash);
  state_->hash.extSecret = secret;
}

void Digest::add(std::initializer_list<std::int64_t> words) {
  XXH3_128bits_update(&state_->hash, words.begin(), words.size() * sizeof(std::int64_t));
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
       sent.radio == node::Radio::wake ? sent.pattern.value : 0, word(frame.fate), word(frame.bytes().size()),
       word(frame.hearings.size())});
  XXH3_128bits_update(&state_->hash, frame.bytes().data(), frame.bytes().size());
  // A frame may have thousands of listeners, and each call costs more than a word does.
  std::array<std::int64_t, 32> words{};
  for (auto rest = frame.hearings; !rest.empty();) {
    const std::size_t count = std::min(rest.size(), words.size());
    for (std::size_t i = 0; i < count; ++i) words[i] = rest[i].listener.value << 8U | word(rest[i].fate);
    XXH3_128bits_update(&state_->hash, words.data(), count * sizeof words[0]);
    rest = rest.subspan(count);
  }
}

std::string Digest::text() const {
  const XXH128_hash_t hash = XXH3_128bits_digest(&state_->hash);
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

}  // namespace magpie::run
