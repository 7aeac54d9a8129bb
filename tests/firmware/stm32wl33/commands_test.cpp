// The commands of docs/firmware.md, as a user types them.
#include <gmock/gmock.h>

#include "firmware/stm32wl33/boards.h"
#include "stm32wl33/log_line.h"
#include "support/shell.h"

namespace magpie::chip {
namespace {

using testing::HasSubstr;

class BoardCommands : public testing::Test {
 protected:
  test::ShellResult shell(const std::string& script) {
    return test::shell("images=" MAGPIE_IMAGE_DIR "\n" + script, folder_.path());
  }
  std::string file(const std::string& name) { return test::contents_of(folder_.path() / name); }

  test::ScratchFolder folder_;
};

TEST_F(BoardCommands, ProvisionWritesFormsThatBinutilsAgreeWith) {
  const test::ShellResult result = shell(R"(
    for form in elf hex bin; do
      magpie provision $images/magpie-reporter.elf --id 7 --reporters 60 --carrier 868.3MHz \
        --set 'protocol.extensions=[reliable]' --out 7.$form >/dev/null
    done
    arm-none-eabi-objcopy --gap-fill 0xFF -O binary 7.elf from-elf.bin
    arm-none-eabi-objcopy --gap-fill 0xFF -I ihex -O binary 7.hex from-hex.bin
    cmp 7.bin from-elf.bin
    cmp 7.bin from-hex.bin
    magpie provision 7.hex)");
  ASSERT_EQ(result.status, 0) << result.err << result.out;
  EXPECT_EQ(result.out, "reporter 7 of 60 reporters, at 868.3 MHz, reliable\n");

  Bench bench;
  BoardModel& board = bench.add(board::Image(folder_.path() / "7.hex").flash());
  board.power_on();
  ASSERT_TRUE(run_to(bench, 2h, 10s, [&] { return !board.radio.sent.empty(); }));
  EXPECT_LE(std::abs(board.radio.sent[0].carrier_hz - 868'300'000), 12);  // A step of the synthesiser.
}

TEST_F(BoardCommands, ProvisionMakesFurtherSinksAndSetsAPeriod) {
  folder_.write("site.yaml",
                "{duration: 1h, reporters: 9, hardware: {profile: silicon}, reporting: {every: 10min}, "
                "sinks: [{}, {}]}");
  const test::ShellResult result = shell(R"(
    magpie provision $images/magpie-sink.hex --manifest site.yaml --id 10 --out second.hex
    magpie provision $images/magpie-reporter.hex --reporters 9 --set 'protocol.extensions=[reliable]' --out 1.hex
    magpie provision 1.hex --id 2 --every 5min --out 2.hex)");
  ASSERT_EQ(result.status, 0) << result.err;
  EXPECT_THAT(result.out, HasSubstr("second.hex: sink 10 for 9 reporters, at 915 MHz, every 10min\n"));
  EXPECT_THAT(result.out, HasSubstr("2.hex: reporter 2 of 9 reporters, at 915 MHz, every 5min, reliable\n"));
}

TEST_F(BoardCommands, ProvisionRefusesBadRequestsAndOverwritesNothing) {
  folder_.write("taken.hex", "mine");
  for (const auto& [options, phrase] :
       std::vector<std::pair<std::string, std::string>>{{"--id 2 --out taken.hex", "--force"},
                                                        {"--id 2", "--out"},
                                                        {"--id 9 --reporters 8 --out new.hex", "not among 8"},
                                                        {"--carrier 433MHz --out new.hex", "826"},
                                                        {"--set hardware.tick=30ms --out new.hex", "tick"},
                                                        {"--out missing/new.hex", "folder"}}) {
    const test::ShellResult result = shell("magpie provision $images/magpie-reporter.bin " + options);
    EXPECT_EQ(result.status, 2) << options;
    EXPECT_THAT(result.err, HasSubstr(phrase));
  }
  EXPECT_EQ(file("taken.hex"), "mine");
  EXPECT_FALSE(std::filesystem::exists(folder_.path() / "new.hex"));
}

TEST_F(BoardCommands, CollectTurnsACaptureOrAPipeIntoReceivedCsv) {
  const core::Reception reception{{7}, {3}, 12, 2, {{{100, 2048}, {101, 0}}}};
  const std::string line{LogLine{{core::milliseconds(61'050)}, reception}.text()};
  folder_.write("capture.txt", std::string{LogLine{{}, true}.text()} + line + "R1,62.00,7,3,1\r\n" + line);
  const test::ShellResult result = shell(R"(
    magpie collect capture.txt --out file
    magpie collect - --out pipe <capture.txt
    iconv -t UTF-16 capture.txt >wide.txt
    magpie collect wide.txt --out wide
    mkfifo silent
    magpie collect silent --for 200ms --out timed)");
  ASSERT_EQ(result.status, 0) << result.err;
  const std::string header = "time_s,source,epoch,slot,sequences,values\n";
  const std::string row = "61.050000,7,3,12,100 101,2048 0\n";
  const std::string expected = header + row + row;
  for (const std::string out : {"file", "pipe", "wide"}) EXPECT_EQ(file(out + "/received.csv"), expected);
  EXPECT_THAT(file("file/readings.csv"), HasSubstr("\n7,101,0,61.05,,\n"))
      << "a line without ages states no time";
  EXPECT_EQ(file("timed/received.csv"), header);
  EXPECT_THAT(result.err, HasSubstr("capture.txt:3: skipped"));

  EXPECT_EQ(shell("magpie collect capture.txt --out file").status, 2) << "earlier readings must not be lost";
  EXPECT_EQ(shell("echo hello | magpie collect - --out other").status, 2);
}

}  // namespace
}  // namespace magpie::chip
