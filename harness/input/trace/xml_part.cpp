#include "trace/xml_part.h"

#include <expat.h>
#include <fmt/core.h>

namespace magpie::trace {
namespace {

constexpr std::uint64_t kMostBytesKept = std::uint64_t{256} << 20U;
constexpr std::uint64_t kMostBytesInElement = std::uint64_t{4} << 20U;
constexpr int kDeepestElement = 100;

std::string_view local_name(std::string_view name) { return name.substr(name.find(':') + 1); }

}  // namespace

std::string_view XmlPart::Attributes::operator[](std::string_view name) const {
  for (const char** pair = pairs; *pair != nullptr; pair += 2) {
    if (local_name(pair[0]) == name) return pair[1];
  }
  return {};
}

/// An exception must not unwind through the parser, which is C.
template <typename Action>
void XmlPart::guarded(void* part, const Action& action) {
  auto& self = *static_cast<XmlPart*>(part);
  try {
    if (!self.failure_) action(self);
  } catch (...) {
    self.failure_ = std::current_exception();
    XML_StopParser(self.parser_, XML_FALSE);
  }
}

XmlPart::XmlPart(const ZipArchive& archive, const std::string& name)
    : XmlPart(archive.open(name), [archive, name](const std::string& problem, std::int64_t /*line*/) {
        archive.fail(text::quote(name) + " " + problem);
      }) {}

XmlPart::XmlPart(Pieces pieces, Refuse refuse, const char* encoding)
    : pieces_(std::move(pieces)), refuse_(std::move(refuse)), parser_(XML_ParserCreate(encoding)) {
  XML_SetUserData(parser_, this);
  XML_SetStartElementHandler(parser_, [](void* part, const char* element, const char** pairs) {
    guarded(part, [&](XmlPart& self) {
      if (++self.depth_ > kDeepestElement) self.refuse_("is nested too deeply", self.line());
      self.content_.clear();
      self.bytes_at_last_element_ = self.bytes_;
      if (self.on_start) self.on_start(local_name(element), {pairs});
    });
  });
  XML_SetEndElementHandler(parser_, [](void* part, const char* element) {
    guarded(part, [&](XmlPart& self) {
      --self.depth_;
      if (self.on_end) self.on_end(local_name(element), self.content_);
    });
  });
  XML_SetCharacterDataHandler(parser_, [](void* part, const char* letters, int count) {
    guarded(part, [&](XmlPart& self) { self.content_.append(letters, count); });
  });
  // Entities could multiply a small file, and no workbook declares any.
  XML_SetStartDoctypeDeclHandler(parser_, [](void* part, const char*, const char*, const char*, int) {
    guarded(part, [](XmlPart& self) { self.refuse_("has a DOCTYPE", self.line()); });
  });
}

XmlPart::~XmlPart() { XML_ParserFree(parser_); }

bool XmlPart::advance() {
  if (ended_) return false;
  std::string piece;
  ended_ = !pieces_(piece);
  bytes_ += piece.size();
  if (bytes_ - bytes_at_last_element_ > kMostBytesInElement || bytes_ > kMostXmlBytes)
    refuse_("is too large", line());
  const XML_Status status = XML_Parse(parser_, piece.data(), static_cast<int>(piece.size()), ended_ ? 1 : 0);
  if (failure_) std::rethrow_exception(failure_);
  if (status != XML_STATUS_OK)
    refuse_(fmt::format("is not valid XML: {}", XML_ErrorString(XML_GetErrorCode(parser_))), line());
  return !ended_;
}

void XmlPart::read_whole() {
  while (advance()) {
    if (bytes_ > kMostBytesKept)
      refuse_(fmt::format("passes the limit of {} MiB", kMostBytesKept >> 20U), line());
  }
}

std::int64_t XmlPart::line() const { return static_cast<std::int64_t>(XML_GetCurrentLineNumber(parser_)); }

}  // namespace magpie::trace
