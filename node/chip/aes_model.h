// The AES unit, for ECB, CBC, CTR and GCM. OpenSSL does each block, and the chaining is the unit's own.
#pragma once

#include <array>

#include "chip/bus.h"
#include "chip/oscillator_model.h"

namespace magpie::chip {

class AesModel {
 public:
  /// Assumed, from the small AES of ST's other chips.
  static constexpr std::int64_t kCyclesPerBlock = 214;
  /// Its most significant word first.
  using Block = std::array<std::uint32_t, 4>;

  AesModel(Bus& bus, const OscillatorModel& oscillators);

  void archive(auto& archive) {
    archive(input_, output_, hash_key_, hash_, words_in_, words_out_, key_derived_);
  }

 private:
  void take_control();
  void take_word();
  void give_word();
  void start();
  void finish();
  [[nodiscard]] Block cipher(const Block& input, bool encrypts) const;
  [[nodiscard]] Block chain(const Block& input);
  void run_gcm();
  [[nodiscard]] Block next_key_stream();
  /// The order of bits, bytes or half-words that DATATYPE asks for.
  [[nodiscard]] Block swapped(Block block) const;
  /// The four registers that start with this one, which is the least significant.
  [[nodiscard]] Block block_at(Register first) const;
  void set_vector(const Block& vector);
  [[nodiscard]] bool in_gcm_phase(std::uint32_t phase) const;
  void publish();

  Bus* bus_;
  const OscillatorModel* oscillators_;
  Timer work_;
  Block input_{}, output_{}, hash_key_{}, hash_{};
  std::uint8_t words_in_ = 0;
  std::uint8_t words_out_ = 0;  ///< Still to be read.
  bool key_derived_ = false;
};

}  // namespace magpie::chip
