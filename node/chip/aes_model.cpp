#include "chip/aes_model.h"

#include <openssl/evp.h>

#include <bit>
#include <memory>
#include <stdexcept>
#include <vector>

namespace magpie::chip {
namespace {

using AesBlock = AesModel::Block;
namespace aes_control = AES::CR;

enum AesMode : std::uint8_t { encrypt, derive_key, decrypt, derive_and_decrypt };
enum Chaining : std::uint8_t { ecb, cbc, ctr, gcm };
enum GcmPhase : std::uint8_t { gcm_start, gcm_header, gcm_payload, gcm_tag };

AesBlock exclusive_or(AesBlock one, const AesBlock& other) {
  for (std::size_t word = 0; word < one.size(); ++word) one[word] ^= other[word];
  return one;
}

/// ST's header and driver have a second half of the key, which the SVD file lacks.
constexpr Register kUpperKey = AES::IVR0::kRegister + 4;

std::vector<unsigned char> bytes_of(std::initializer_list<AesBlock> blocks) {
  std::vector<unsigned char> bytes;
  for (const AesBlock& block : blocks) {
    for (std::size_t at = 0; at < 16; ++at)
      bytes.push_back(static_cast<unsigned char>(block[at / 4] >> (24 - at % 4 * 8)));
  }
  return bytes;
}

/// In GCM's field. OpenSSL offers this only for whole messages, and the unit's state must be saved between
/// blocks.
AesBlock field_product(const AesBlock& one, AesBlock other) {
  AesBlock product{};
  for (unsigned bit = 0; bit < 128; ++bit) {
    if ((one[bit / 32] >> (31 - bit % 32) & 1U) != 0) product = exclusive_or(product, other);
    const bool reduces = other[3] % 2 != 0;
    for (std::size_t word = 3; word > 0; --word) other[word] = other[word] >> 1U | other[word - 1] << 31U;
    other[0] = other[0] >> 1U ^ (reduces ? 0xE1000000 : 0);
  }
  return product;
}

}  // namespace

AesModel::AesModel(Bus& bus, const OscillatorModel& oscillators)
    : bus_(&bus), oscillators_(&oscillators), work_(bus, [this] { finish(); }) {
  bus.gate("AES", RCC::AHBENR::AESEN);
  bus.on_reset_if_used("AES", [this] {
    work_.cancel();
    words_in_ = words_out_ = 0;
    key_derived_ = false;
    publish();
  });
  bus.on_write(aes_control::kRegister, [this] { take_control(); });
  bus.on_write(AES::DINR::kRegister, [this] { take_word(); });
  bus.on_read(AES::DOUTR::kRegister, [this] { give_word(); });
  for (std::size_t word = 0; word < 8; ++word) {
    const Register key = (word < 4 ? AES::KEYR0::kRegister : kUpperKey) + word % 4;
    bus.on_write(key, [this] { key_derived_ = false; });
    bus.derive(
        key, [this] { require(!key_derived_, "AES KEYR is read for a derived key, which is not modelled"); });
  }
}

bool AesModel::in_gcm_phase(std::uint32_t phase) const {
  return bus_->get(aes_control::CHMOD_1_0) == gcm && bus_->get(aes_control::GCMPH) == phase;
}

void AesModel::take_control() {
  Bus& bus = *bus_;
  if (bus.is_set(aes_control::CCFC)) bus.put(AES::SR::CCF, 0);
  if (bus.is_set(aes_control::ERRC)) {
    bus.put(AES::SR::RDERR, 0);
    bus.put(AES::SR::WRERR, 0);
  }
  bus.put(aes_control::CCFC, 0);
  bus.put(aes_control::ERRC, 0);
  if (!bus.is_set(aes_control::EN)) {
    work_.cancel();
    words_in_ = words_out_ = 0;
  } else if (aes_control::EN.of(bus.previous()) == 0 &&
             (bus.get(aes_control::MODE) == derive_key || in_gcm_phase(gcm_start))) {
    start();
  }
  publish();
}

void AesModel::take_word() {
  if (!bus_->is_set(aes_control::EN)) return;
  if (work_.running() || words_out_ > 0) {
    bus_->put(AES::SR::WRERR, 1);
  } else {
    input_[words_in_] = bus_->get(AES::DINR::kRegister);
    if (++words_in_ == input_.size()) start();
  }
  publish();
}

void AesModel::give_word() {
  if (words_out_ > 0) {
    bus_->put(AES::DOUTR::kRegister, output_[output_.size() - words_out_--]);
  } else {
    bus_->put(AES::DOUTR::kRegister, 0);
    if (bus_->is_set(aes_control::EN)) bus_->put(AES::SR::RDERR, 1);
  }
  publish();
}

void AesModel::start() {
  words_in_ = 0;
  work_.start(cycles_time(kCyclesPerBlock, oscillators_->clock_mhz()));
}

void AesModel::finish() {
  if (bus_->get(aes_control::CHMOD_1_0) == gcm) {
    run_gcm();
  } else if (bus_->get(aes_control::MODE) == derive_key) {
    key_derived_ = true;
    bus_->put(aes_control::EN, 0);
  } else {
    output_ = swapped(chain(swapped(input_)));
    words_out_ = 4;
  }
  bus_->put(AES::SR::CCF, 1);
  publish();
}

AesBlock AesModel::cipher(const AesBlock& input, bool encrypts) const {
  const bool long_key = bus_->is_set(aes_control::KEYSIZE);
  const AesBlock lower = block_at(AES::KEYR0::kRegister);
  const std::vector<unsigned char> key =
      long_key ? bytes_of({block_at(kUpperKey), lower}) : bytes_of({lower});
  const std::unique_ptr<EVP_CIPHER_CTX, decltype(&EVP_CIPHER_CTX_free)> context{EVP_CIPHER_CTX_new(),
                                                                                EVP_CIPHER_CTX_free};
  std::array<unsigned char, 16> result{};
  int size = 0;
  if (!context ||
      EVP_CipherInit_ex(context.get(), long_key ? EVP_aes_256_ecb() : EVP_aes_128_ecb(), nullptr, key.data(),
                        nullptr, encrypts ? 1 : 0) != 1 ||
      EVP_CIPHER_CTX_set_padding(context.get(), 0) != 1 ||
      EVP_CipherUpdate(context.get(), result.data(), &size, bytes_of({input}).data(), 16) != 1) {
    throw std::runtime_error("OpenSSL could not run AES");
  }
  AesBlock output{};
  for (std::size_t at = 0; at < result.size(); ++at) output[at / 4] = output[at / 4] << 8U | result[at];
  return output;
}

AesBlock AesModel::chain(const AesBlock& input) {
  const std::uint32_t chaining = bus_->get(aes_control::CHMOD_1_0), mode = bus_->get(aes_control::MODE);
  require(
      key_derived_ == (mode == decrypt && chaining != ctr),
      "AES CR asks to decrypt with a key that the unit did not derive, or to encrypt with one that it did, "
      "which is not modelled");
  if (chaining == ctr) return exclusive_or(input, next_key_stream());
  if (chaining == ecb) return cipher(input, mode == encrypt);
  const AesBlock vector = block_at(AES::IVR0::kRegister);
  const AesBlock output = mode == encrypt ? cipher(exclusive_or(input, vector), true)
                                          : exclusive_or(cipher(input, false), vector);
  set_vector(mode == encrypt ? output : input);
  return output;
}

AesBlock AesModel::next_key_stream() {
  const AesBlock stream = cipher(block_at(AES::IVR0::kRegister), true);
  bus_->put(AES::IVR0::kRegister, bus_->get(AES::IVR0::kRegister) + 1);
  return stream;
}

void AesModel::run_gcm() {
  const auto absorb = [this](const AesBlock& block) {
    hash_ = field_product(exclusive_or(hash_, block), hash_key_);
  };
  switch (bus_->get(aes_control::GCMPH)) {
    case gcm_start:
      hash_key_ = cipher({}, true);
      hash_ = {};
      bus_->put(aes_control::EN, 0);
      return;
    case gcm_header: absorb(swapped(input_)); return;
    case gcm_payload: {
      const AesBlock input = swapped(input_), output = exclusive_or(input, next_key_stream());
      AesBlock hidden = bus_->get(aes_control::MODE) == encrypt ? output : input;
      // The last block's padding is left out of the tag.
      for (std::uint32_t byte = 0; byte < bus_->get(aes_control::NPBLB); ++byte)
        hidden[3 - byte / 4] &= ~(0xFFU << byte % 4 * 8);
      absorb(hidden);
      output_ = swapped(output);
      break;
    }
    default: {
      // The lengths come as they are, whatever DATATYPE says.
      absorb(input_);
      AesBlock first_counter = block_at(AES::IVR0::kRegister);
      first_counter[3] = 1;
      output_ = swapped(exclusive_or(hash_, cipher(first_counter, true)));
    }
  }
  words_out_ = 4;
}

AesBlock AesModel::swapped(AesBlock block) const {
  const std::uint32_t type = bus_->get(aes_control::DATATYPE);
  for (std::uint32_t& word : block) {
    if (type == 1) word = std::rotr(word, 16);
    if (type >= 2) word = __builtin_bswap32(word);
    if (type != 3) continue;
    word = (word & 0x0F0F0F0FU) << 4U | (word >> 4U & 0x0F0F0F0FU);
    word = (word & 0x33333333U) << 2U | (word >> 2U & 0x33333333U);
    word = (word & 0x55555555U) << 1U | (word >> 1U & 0x55555555U);
  }
  return block;
}

AesBlock AesModel::block_at(Register first) const {
  return {bus_->get(first + 3), bus_->get(first + 2), bus_->get(first + 1), bus_->get(first)};
}

void AesModel::set_vector(const AesBlock& vector) {
  for (std::size_t word = 0; word < vector.size(); ++word)
    bus_->put(AES::IVR0::kRegister + word, vector[3 - word]);
}

void AesModel::publish() {
  Bus& bus = *bus_;
  bus.put(AES::SR::BUSY, work_.running() ? 1 : 0);
  const bool failed = bus.is_set(AES::SR::RDERR) || bus.is_set(AES::SR::WRERR);
  bus.set_line(Line::aes, (bus.is_set(AES::SR::CCF) && bus.is_set(aes_control::CCFIE)) ||
                              (failed && bus.is_set(aes_control::ERRIE)));
  bus.set_active(Consumer::aes, work_.running());
  const bool takes = bus.is_set(aes_control::EN) && !work_.running() && words_out_ == 0;
  bus.set_request(Request::aes_block, takes && bus.is_set(aes_control::DMAINEN));
  bus.set_request(Request::aes_result, words_out_ > 0 && bus.is_set(aes_control::DMAOUTEN));
}

}  // namespace magpie::chip
