#include "io/files.h"

#include "tests/support/scratch.h"

namespace shadowline {
namespace {

TEST(WriteAtomically, LetsCancelledThroughAndKeepsTheOldFile) {
  const Scratch scratch;
  const std::string file = scratch.write("folder/a.txt", "old");
  const auto cancel_midway = [](const fs::path& temporary) {
    write_bytes(temporary, "half");
    throw Cancelled();
  };
  EXPECT_THROW(write_atomically(file, cancel_midway), Cancelled);
  EXPECT_EQ(read_bytes(file), "old");
  EXPECT_EQ(std::distance(fs::directory_iterator(scratch / "folder"), fs::directory_iterator()), 1);
}

TEST(WriteAtomically, NamesTheFileInOtherFailures) {
  const Scratch scratch;
  const auto fail = [](const fs::path& /*temporary*/) { throw std::runtime_error("no room"); };
  EXPECT_EQ(error_of<std::runtime_error>([&] { write_atomically(scratch / "a.txt", fail); }),
            scratch / "a.txt" + ": could not be written: no room");
}

}  // namespace
}  // namespace shadowline
