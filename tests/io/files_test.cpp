#include "io/files.h"

#include "tests/support/scratch.h"

namespace shadowline {
namespace {

TEST(UnfinishedFile, LetsCancelledThroughAndKeepsTheOldFile) {
  const Scratch scratch;
  const std::string file = scratch.write("folder/a.txt", "old");
  const auto cancel_midway = [&] {
    UnfinishedFile next(file);
    next.write("half");
    throw Cancelled();
  };
  EXPECT_THROW(naming_write_failures(file, cancel_midway), Cancelled);
  EXPECT_EQ(read_bytes(file), "old");
  EXPECT_EQ(std::distance(fs::directory_iterator(scratch / "folder"), fs::directory_iterator()), 1);
}

TEST(UnfinishedFile, IsNamedInOtherFailures) {
  const auto fail = [] { throw std::runtime_error("no room"); };
  EXPECT_EQ(error_of<std::runtime_error>([&] { naming_write_failures("a.txt", fail); }),
            "a.txt: could not be written: no room");
}

}  // namespace
}  // namespace shadowline
