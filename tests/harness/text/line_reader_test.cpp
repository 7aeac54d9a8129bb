#include "text/line_reader.h"

#include "support/refusal.h"
#include "support/scratch_folder.h"

namespace magpie::text {
namespace {

using test::refused;

std::string decoded(std::string_view bytes) { return decode_text(bytes, "file", 1U << 20U); }

std::string as_utf16(std::u16string_view text, bool little) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(little ? unit & 0xFF : unit >> 8);
    bytes += static_cast<char>(little ? unit >> 8 : unit & 0xFF);
  }
  return bytes;
}

TEST(LineReader, EveryEncodingAndLineEndingReadsAlike) {
  const std::string clean = "a: 5\u00B5F\n\nb: \u20AC\U0001F426\n";
  EXPECT_EQ(decoded(clean), clean);
  EXPECT_EQ(decoded("\uFEFFa: 5\u00B5F\r\n\r\nb: \u20AC\U0001F426"), clean);
  EXPECT_EQ(decoded("a: 5\u00B5F\r\rb: \u20AC\U0001F426\r"), clean);
  for (const bool little : {true, false}) {
    EXPECT_EQ(decoded(as_utf16(u"\uFEFFa: 5\u00B5F\r\n\r\nb: \u20AC\U0001F426\r\n", little)), clean);
    EXPECT_EQ(decoded(as_utf16(u"a: 5\u00B5F\n\nb: \u20AC\U0001F426", little)), clean);
  }
}

TEST(LineReader, CharactersAndLineEndingsMayStraddleItsBuffer) {
  constexpr std::size_t kBuffer = 65536;
  for (std::size_t length = kBuffer - 6; length <= kBuffer; ++length) {
    const std::string start(length, 'x');
    EXPECT_TRUE(decoded(start + "\u20AC\r\ny") == start + "\u20AC\ny\n") << length;
    const std::u16string wide(length / 2, u'x');
    EXPECT_TRUE(decoded(as_utf16(wide + u"\U0001F426\r\ny", true)) ==
                start.substr(0, length / 2) + "\U0001F426\ny\n")
        << length;
  }
}

TEST(LineReader, MarksBytesOfOtherCodePagesAndDoesNotGuess) {
  EXPECT_EQ(decoded("5\xB5W \xC0\x80"), "5\uFFFDW \uFFFD\uFFFD\n");
}

TEST(LineReader, RefusesWhatIsNotText) {
  using namespace std::string_view_literals;
  EXPECT_TRUE(refused([] { decoded("text\nmore\0"sv); }, 2, {"binary"}));
  EXPECT_TRUE(refused([] { decoded("\xFF\xFE\0\0a\0\0\0"sv); }, 0, {"UTF-32"}));
  EXPECT_TRUE(refused([] { decoded("PK\x03\x04...."); }, 0, {"spreadsheet"}));
  EXPECT_TRUE(refused([] { decoded("\xFF\xFEx\0y"sv); }, 1, {"middle of a UTF-16"}));
}

TEST(LineReader, RefusesFilesThatAreTooLargeMissingOrFolders) {
  test::ScratchFolder folder;
  const auto file = folder.write("office.yaml", "");
  std::filesystem::resize_file(file, 3U << 20U);
  EXPECT_TRUE(refused([&] { read_text(file, 2U << 20U); }, 0, {"office.yaml", "limit of 2 MiB"}));
  EXPECT_TRUE(refused([&] { read_text(folder.path() / "ofice.yml", 9); }, 0, {"did you mean 'office.yaml'"}));
  EXPECT_TRUE(refused([&] { read_text(folder.path(), 9); }, 0, {"folder"}));
}

}  // namespace
}  // namespace magpie::text
