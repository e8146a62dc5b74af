#include "io/file_hashes.h"

#include <sys/inotify.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "tests/support/process.h"

namespace shadowline {
namespace {

// In place, and with its size and its time of modification as they were.
void change_secretly(const std::string& file) {
  const auto time = std::filesystem::last_write_time(file);
  std::fstream(file, std::ios::in | std::ios::out).seekp(2) << '#';
  std::filesystem::last_write_time(file, time);
}

// Whether any file in a folder is read while `work` runs.
bool reads_from(const std::string& folder, const std::function<void()>& work) {
  const int watcher = inotify_init1(IN_NONBLOCK);
  EXPECT_GE(inotify_add_watch(watcher, folder.c_str(), IN_ACCESS), 0);
  work();
  std::array<char, 4096> events{};
  const bool any = read(watcher, events.data(), events.size()) > 0;
  close(watcher);
  return any;
}

TEST(FileHashes, AFileIsHashedAsItIsWrittenAndAChangeRightAfterShows) {
  const Scratch scratch;
  for (int trial = 0; trial < 200; ++trial) {
    const std::string file = scratch.write("a", "first");
    if (trial == 0) {
      EXPECT_FALSE(reads_from(scratch / ".", [&] { EXPECT_EQ(hash_file(file), hash_bytes("first")); }));
    }
    std::ofstream(file) << "other";
    ASSERT_EQ(hash_file(file), hash_bytes("other"));
    std::ofstream(file) << "third";
    ASSERT_EQ(hash_file(file), hash_bytes("third"));
  }
}

TEST(FileHashes, ALaterCommandReadsNoFrameAgainAndStillNoticesEveryChange) {
  const Scratch scratch;
  const std::string site = scratch.copy(small_site(), "site"), work = scratch / "out";
  const auto status = [&] {
    return Process({"env", "XDG_CACHE_HOME=" + scratch / "cache", program(), "status", work}).wait().out;
  };
  must_run(run_words(site, work, {"--until", "dem"}));
  EXPECT_TRUE(reads_from(site + "/images", status));
  EXPECT_FALSE(reads_from(site + "/images", status));

  const std::string current = status();
  for (const fs::directory_entry& entry : fs::directory_iterator(scratch / "cache/shadowline/hashes")) {
    change_secretly(entry.path().string());
  }
  EXPECT_TRUE(reads_from(site + "/images", [&] { EXPECT_EQ(status(), current); }));
  change_secretly(work + "/dem/dem.tif");
  EXPECT_THAT(status(), HasSubstr("dem/dem.tif was altered"));
  change_secretly(site + "/images/r0s00_left.png");
  EXPECT_THAT(status(), HasSubstr("view r0s00 changed"));
}

}  // namespace
}  // namespace shadowline
