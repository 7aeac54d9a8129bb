// Streams XML, such as one file of an archive, element by element.
#pragma once

#include <exception>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "trace/zip_archive.h"

struct XML_ParserStruct;

namespace magpie::trace {

inline constexpr std::uint64_t kMostXmlBytes = std::uint64_t{2} << 30U;

/// Names come without their namespace's prefix.
class XmlPart {
 public:
  struct Attributes {
    const char** pairs;
    /// Empty if absent.
    std::string_view operator[](std::string_view name) const;
  };

  /// Is told what is wrong, as in "has a DOCTYPE", and throws.
  using Refuse = std::function<void(const std::string& problem, std::int64_t line)>;

  XmlPart(const ZipArchive& archive, const std::string& name);
  /// `encoding`, if it is given, holds whatever the XML declares.
  XmlPart(Pieces pieces, Refuse refuse, const char* encoding = nullptr);
  XmlPart(const XmlPart&) = delete;
  XmlPart& operator=(const XmlPart&) = delete;
  ~XmlPart();

  /// Reads a little more. False at the end.
  bool advance();
  /// Reads all of a part whose content is to be kept in memory.
  void read_whole();
  /// Of the present element.
  [[nodiscard]] std::int64_t line() const;

  std::function<void(std::string_view name, Attributes attributes)> on_start;
  /// `content` is the text since the last element began.
  std::function<void(std::string_view name, std::string_view content)> on_end;

 private:
  template <typename Action>
  static void guarded(void* part, const Action& action);

  Pieces pieces_;
  Refuse refuse_;
  XML_ParserStruct* parser_;
  std::string content_;
  std::uint64_t bytes_ = 0;
  std::uint64_t bytes_at_last_element_ = 0;
  int depth_ = 0;
  std::exception_ptr failure_;
  bool ended_ = false;
};

}  // namespace magpie::trace
