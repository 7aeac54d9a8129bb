#include "text/yaml.h"

#include <random>

#include "support/refusal.h"

namespace magpie::text {
namespace {

auto parsing(const std::string& yaml) {
  return [=] { parse_yaml(yaml, "file"); };
}

TEST(Yaml, RefusesWhatYamlCppLetsPass) {
  EXPECT_TRUE(test::refused(parsing("a: 1\nb: 2\na: 3"), 3, {"file:3", "'a' is repeated", "line 1"}));
  EXPECT_TRUE(test::refused(parsing("a:\n  - {x: 1, \"x\": 2}"), 2, {"'x' is repeated"}));
  EXPECT_TRUE(test::refused(parsing("a: 1\n---\nb: 2"), 3, {"second document"}));
  EXPECT_TRUE(test::refused(parsing("a: \"open\nb: 2\n"), 2, {"not valid YAML"}));
  EXPECT_TRUE(test::refused(parsing("a: !!binary aGk="), 1, {"tags"}));
  EXPECT_TRUE(test::refused(parsing("[a]: 1"), 1, {"key"}));
  EXPECT_TRUE(test::refused(parsing("a:\n\tb: 1\n"), 2, {"tab"}));
  EXPECT_TRUE(test::refused(parsing(","), 1, {"not valid YAML"}));
}

TEST(Yaml, ReadsEveryEscapeAsUtf8) {
  EXPECT_EQ(parse_yaml(R"(["\_\N\u00e0\_\u20ac"])", "file").children.at(0).scalar,
            "\u00a0\u0085\u00e0\u00a0\u20ac");
}

TEST(Yaml, ExpandsAliasesButNotWithoutBound) {
  EXPECT_EQ(to_flow_yaml(parse_yaml("---\na: &x {p: 1}\nb: *x\n...\n", "file")), "{a: {p: 1}, b: {p: 1}}");
  EXPECT_TRUE(test::refused(parsing("a: &x [*x]"), 1, {"alias"}));
  for (const std::size_t depth : {100, 20'000}) {
    EXPECT_TRUE(test::refused(parsing(std::string(depth, '[')), 1, {"nested"}));
  }

  std::string bomb = "[&0 " + std::string(1000, 'x');
  for (int level = 1; level < 12; ++level) {
    bomb += ", &" + std::to_string(level) + " [x";
    for (int copy = 0; copy < 9; ++copy) bomb += ", *" + std::to_string(level - 1);
    bomb += "]";
  }
  EXPECT_TRUE(test::refused(parsing(bomb + "]"), 1, {"aliases expanded"}));
}

TEST(Yaml, ValuesKnowTheirLineAndPath) {
  const Value root = parse_yaml("a:\n  - x: 1\n    y:\n\n    z: [1]\n", "file");
  const Value& item = root.find("a")->items()[0];
  EXPECT_TRUE(test::refused([&] { std::ignore = item.find("y")->string(); }, 3, {"a.0.y", "found nothing"}));
  EXPECT_TRUE(test::refused([&] { std::ignore = item.find("z")->boolean(); }, 5, {"a.0.z", "found a list"}));
  EXPECT_TRUE(test::refused([&] { std::ignore = item.find("x")->integer(2, 9); }, 2, {"from 2 to 9"}));
}

TEST(Yaml, AnyTextSurvivesBeingWrittenAndRead) {
  for (const char* text : {"",          "null",
                           "Null",      "~",
                           "-",         "- x",
                           "a: b",      "a #b",
                           "*x",        "{",
                           "%",         "%a",
                           "a,b",       "'",
                           "\"\\",      " padded ",
                           "a\nb",      "---",
                           "...",       "?",
                           "a \u00A0b", "\u00B5\U0001F426"}) {
    const Value root =
        Value::map().put("block", text).put("flow", Value::list({Value::list({Value::of(text)})}));
    const Value again = parse_yaml(to_yaml(root), "file");
    EXPECT_EQ(again.find("block")->string(), text);
    EXPECT_EQ(again.find("flow")->items().at(0).items().at(0).string(), text);
  }
}

TEST(Yaml, RandomPunctuationIsParsedOrRefusedButNeverCrashes) {
  constexpr std::string_view kAlphabet = "ab1 \n\t:,-[]{}&*!|>'\"#?%";
  std::mt19937 random(2);
  int refusals = 0;
  constexpr int kTrials = 2000;
  for (int trial = 0; trial < kTrials; ++trial) {
    std::string yaml(random() % 16, ' ');
    for (char& letter : yaml) letter = kAlphabet[random() % kAlphabet.size()];
    try {
      parse_yaml(yaml, "file");
    } catch (const InputError&) {
      ++refusals;
    }
  }
  EXPECT_GT(refusals, 0);
  EXPECT_LT(refusals, kTrials);
}

TEST(Override, ReplacesAddsAndAppends) {
  Value root = parse_yaml("a: {b: 1}\nl: [{x: 1}, {x: 2}]", "file");
  for (const char* assignment : {"a.b=2", "c.d=[1, 2]", "l.1.x=5", "l[0].y=a=b", "l.2={x: 7}"}) {
    apply_override(root, assignment);
  }
  EXPECT_EQ(to_flow_yaml(root), R"({a: {b: 2}, l: [{x: 1, y: "a=b"}, {x: 5}, {x: 7}], c: {d: [1, 2]}})");
}

TEST(Override, ErrorsNameTheOption) {
  Value root = parse_yaml("a: 1\nl: [1]", "file");
  const auto setting = [&](const char* assignment) {
    return [&, assignment] { apply_override(root, assignment); };
  };
  EXPECT_TRUE(test::refused(setting("a"), 0, {"--set 'a'", "'='"}));
  EXPECT_TRUE(test::refused(setting("a.b=1"), 0, {"single value"}));
  EXPECT_TRUE(test::refused(setting("l.5=1"), 0, {"no item '5'"}));
  EXPECT_TRUE(test::refused(setting("a..b=1"), 0, {"not a key path"}));
}

}  // namespace
}  // namespace magpie::text
