// State as bytes, which only the same build can read.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <queue>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <variant>
#include <vector>

namespace magpie::node {

/// One function both saves and restores a class: `void archive(auto& archive) { archive(a_, b_); }`. It lists
/// the members that change as a run goes, and is read back into an object made from the same manifest.
/// Plain values and the standard containers need none.
class Archive {
 public:
  /// To be written.
  Archive() = default;
  /// To be read. Throws std::runtime_error, now or later, if the bytes do not fit.
  explicit Archive(std::string_view packed);

  [[nodiscard]] bool restoring() const { return restoring_; }
  void operator()(auto&... items) { (pass(items), ...); }
  void pass_bytes(std::span<std::byte> memory);
  /// What was written, compressed.
  [[nodiscard]] std::string packed() const;

 private:
  static void require(bool fits);

  template <typename Item>
  static constexpr bool kHasFunction = requires(Item& item, Archive& archive) {
    item.archive(archive);
  };
  /// An object that holds a reference cannot be assigned.
  template <typename Item>
  static constexpr bool kPlain = !kHasFunction<Item> && std::is_trivially_copyable_v<Item> &&
                                 std::is_copy_assignable_v<Item> && !std::is_pointer_v<Item>;

  template <typename Item>
  void pass(Item& item) {
    if constexpr (kHasFunction<Item>) {
      item.archive(*this);
    } else if constexpr (kPlain<Item>) {
      pass_bytes(std::as_writable_bytes(std::span(&item, 1)));
    } else {
      pass_parts(item);
    }
  }

  std::size_t pass_size(std::size_t size) {
    pass(size);
    require(!restoring_ || size <= bytes_.size() - read_);
    return size;
  }

  template <typename First, typename Second>
  void pass_parts(std::pair<First, Second>& pair) {
    (*this)(pair.first, pair.second);
  }

  template <typename Item>
  void pass_parts(std::optional<Item>& optional) {
    bool present = optional.has_value();
    pass(present);
    if (!present) return optional.reset();
    if (!optional) optional = Item{};
    pass(*optional);
  }

  template <typename... Kinds>
  void pass_parts(std::variant<Kinds...>& variant) {
    std::size_t index = variant.index();
    pass(index);
    std::size_t kind = 0;
    ((kind++ == index && restoring_ ? void(variant = Kinds{}) : void()), ...);
    std::visit([this](auto& item) { this->pass(item); }, variant);
  }

  template <typename Item, typename Heap, typename Order>
  void pass_parts(std::priority_queue<Item, Heap, Order>& queue) {
    struct Opened : std::priority_queue<Item, Heap, Order> {
      static Heap& heap_of(std::priority_queue<Item, Heap, Order>& closed) { return closed.*&Opened::c; }
    };
    pass(Opened::heap_of(queue));
  }

  void pass_parts(std::vector<bool>& bits) {
    std::vector<std::uint8_t> bytes(bits.begin(), bits.end());
    pass(bytes);
    bits.assign(bytes.begin(), bytes.end());
  }

  template <typename Container>
  void pass_parts(Container& items) {
    using Item = typename Container::value_type;
    if constexpr (requires { typename Container::mapped_type; }) {
      pass_as_list<std::pair<typename Container::key_type, typename Container::mapped_type>>(items);
    } else if constexpr (requires { typename Container::key_type; }) {
      pass_as_list<Item>(items);
    } else {
      const std::size_t size = pass_size(items.size());
      if constexpr (requires { Item{}; }) {
        while (items.size() > size) items.pop_back();
        while (items.size() < size) items.push_back(Item{});
      }
      require(items.size() == size);
      if constexpr (kPlain<Item> && requires { items.data(); }) {
        pass_bytes(std::as_writable_bytes(std::span(items.data(), size)));
      } else {
        for (Item& item : items) pass(item);
      }
    }
  }

  template <typename Item, typename Sorted>
  void pass_as_list(Sorted& items) {
    std::vector<Item> list(items.begin(), items.end());
    pass(list);
    if (restoring_) items = Sorted(list.begin(), list.end());
  }

  bool restoring_ = false;
  std::string bytes_;
  std::size_t read_ = 0;
};

}  // namespace magpie::node
