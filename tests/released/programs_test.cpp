// Users' code: C++ programs and protocols, and a library in C.
#include "released/stored.h"

namespace magpie::released {
namespace {

TEST_F(Release010, AUsersProgramAndProtocolGiveWhatTheyGave) {
  // As the same files print it when they are built with 0.1.0.
  for (const auto& [protocol, printed] : {std::pair{"magpie", "84814185e803bc82af7364416994e635 21 0\n"},
                                          {"chatter", "e1d79fe73f8a212fb5a95bd6f991cf27 60 1614\n"},
                                          {"slow_chatter", "8792f569ac9345886490d8600e449871 60 627\n"}}) {
    here.write("office.yaml", std::string("{duration: 1min, reporters: 5, protocol: {name: ") + protocol +
                                  "}, faults: [{at: 30s, kind: node_outage, nodes: [2], for: 1s}]}");
    EXPECT_EQ(here.shell("released_program"), 0);
    EXPECT_EQ(here.output, printed);
  }
}

TEST_F(Release020, AProgramThatWatchesAndSteersPrintsWhatItPrinted) {
  EXPECT_EQ(here.shell("released_watch_and_steer"), 0);
  EXPECT_EQ(here.output, test::contents_of(MAGPIE_SOURCE_DIR "/tests/released/programs/watch_and_steer.txt"));
}

TEST_F(Release020, ALibraryKeepsItsDigestWithEitherHeader) {
  for (const std::string headers : {".", MAGPIE_SOURCE_DIR "/firmware/c"}) {
    ASSERT_EQ(here.shell("cd library\n"
                         "cc -shared -fPIC -I '" +
                         headers +
                         "' protocol.c -o protocol.so\n"
                         "magpie run network.yaml --out out --force"),
              0)
        << here.output;
    EXPECT_EQ(here.json("library/out/summary.json")["digest"], "d8f5e6dbbd2c235ded37b6b7f2bc5d24") << headers;
  }
}

}  // namespace
}  // namespace magpie::released
