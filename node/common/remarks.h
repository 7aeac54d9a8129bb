// Texts of any length, to and from the pieces that records carry.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "node/messages.h"

namespace magpie::node {

inline void add_remark(std::vector<record::Remark>& remarks, record::Remark::Kind kind, std::string_view text,
                       std::uint32_t number = 0) {
  do {
    record::Remark& piece = remarks.emplace_back(record::Remark{.kind = kind, .number = number});
    piece.size = static_cast<std::uint8_t>(text.copy(piece.letters.data(), piece.letters.size()));
    text.remove_prefix(piece.size);
    piece.continues = !text.empty();
  } while (!text.empty());
}

/// One serves every device, since the pieces of a text follow each other in the global order.
class RemarkJoiner {
 public:
  /// The whole text, at its last piece.
  std::optional<std::string> join(const record::Remark& piece) {
    constexpr std::size_t kLongest = 1U << 14U;
    if (text_.size() < kLongest) text_ += piece.text();
    if (piece.continues) return {};
    return std::exchange(text_, {});
  }
  void archive(auto& archive) { archive(text_); }

 private:
  std::string text_;
};

}  // namespace magpie::node
