#include "io/file_hashes.h"

#include <fcntl.h>
#include <sys/inotify.h>
#include <sys/mman.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <thread>

#include "tests/support/process.h"

namespace shadowline {
namespace {

// In place, and with its size and its time of modification as they were.
void change_secretly(const std::string& file) {
  const auto time = std::filesystem::last_write_time(file);
  std::fstream(file, std::ios::in | std::ios::out).seekp(2) << '#';
  std::filesystem::last_write_time(file, time);
}

// Whether the file is read while `work` runs.
bool is_read(const std::string& file, const std::function<void()>& work) {
  const int watcher = inotify_init1(IN_NONBLOCK);
  EXPECT_GE(inotify_add_watch(watcher, file.c_str(), IN_ACCESS), 0);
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
    if (trial == 0 && has_reliable_stamp(file)) {
      EXPECT_FALSE(is_read(file, [&] { EXPECT_EQ(hash_file(file), hash_bytes("first")); }));
    }
    std::ofstream(file) << "other";
    ASSERT_EQ(hash_file(file), hash_bytes("other"));
    std::ofstream(file) << "third";
    ASSERT_EQ(hash_file(file), hash_bytes("third"));
  }
}

TEST(FileHashes, ASecondWriteThroughAMappingShows) {
  const Scratch scratch;
  const std::string file = scratch.write("a", "first");
  const int descriptor = open(file.c_str(), O_RDWR);
  auto* bytes = static_cast<char*>(mmap(nullptr, 5, PROT_WRITE, MAP_SHARED, descriptor, 0));
  bytes[0] = 'F';
  std::this_thread::sleep_for(std::chrono::milliseconds(50));
  EXPECT_EQ(hash_file(file), hash_bytes("First"));
  bytes[1] = 'I';
  EXPECT_EQ(hash_file(file), hash_bytes("FIrst"));
  munmap(bytes, 5);
  close(descriptor);
}

TEST(FileHashes, ALaterCommandReadsNothingAgainAndStillNoticesEveryChange) {
  const Scratch scratch;
  const std::string site = scratch.copy(small_site(), "site"), work = scratch / "out", dem = work + "/dem/dem.tif";
  if (!has_reliable_stamp(site)) GTEST_SKIP() << "the temporary folder's file system has no reliable stamps";
  const auto with_own_cache = [&](Words words) {
    words.insert(words.begin(), {"env", "XDG_CACHE_HOME=" + scratch / "cache", program()});
    return Process(words).wait().out;
  };
  const auto status = [&] { return with_own_cache({"status", work}); };
  with_own_cache(run_words(site, work, {"--until", "dem"}));
  EXPECT_FALSE(is_read(dem, status));

  const std::string current = status();
  change_secretly(site + "/images/r0s00_left.png");
  EXPECT_THAT(status(), HasSubstr("view r0s00 changed"));
  fs::copy_file(small_site() + "/images/r0s00_left.png", site + "/images/r0s00_left.png",
                fs::copy_options::overwrite_existing);
  const std::string stored = fs::directory_iterator(scratch / "cache/shadowline/hashes")->path().string();
  const std::string sound = read_bytes(stored);
  change_secretly(stored);
  EXPECT_TRUE(is_read(dem, [&] { EXPECT_EQ(status(), current); }));
  write_bytes(stored, sound);
  change_secretly(dem);
  EXPECT_THAT(status(), HasSubstr("dem/dem.tif was altered"));
}

}  // namespace
}  // namespace shadowline
