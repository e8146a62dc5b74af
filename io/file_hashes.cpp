#include "io/file_hashes.h"

#include <fmt/format.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <xxhash.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <map>
#include <mutex>
#include <optional>
#include <sstream>
#include <system_error>

#include "io/files.h"

namespace shadowline {
namespace {

struct FileStamp {
  std::string text;
  // Since its last change.
  std::chrono::nanoseconds age{};
};

std::chrono::nanoseconds time_of(const timespec& time) {
  return std::chrono::seconds(time.tv_sec) + std::chrono::nanoseconds(time.tv_nsec);
}

// Network file systems answer from a cache of their own, tmpfs does not notice writes through a mapping, and others
// have no time that cannot be put back.
bool keeps_reliable_stamps(const fs::path& path) {
  constexpr unsigned kZfs = 0x2FC12FC1;
  constexpr std::array<unsigned, 6> kReliable = {EXT4_SUPER_MAGIC, XFS_SUPER_MAGIC,       BTRFS_SUPER_MAGIC,
                                                 F2FS_SUPER_MAGIC, OVERLAYFS_SUPER_MAGIC, kZfs};
  struct statfs system {};
  return statfs(path.c_str(), &system) == 0 && std::ranges::count(kReliable, static_cast<unsigned>(system.f_type)) > 0;
}

// Empty if it cannot be relied on.
std::optional<FileStamp> stamp_of(const fs::path& path, struct stat& status) {
  if (!keeps_reliable_stamps(path) || stat(path.c_str(), &status) != 0) return {};
  // Times in whole seconds would miss a change that follows soon.
  if (status.st_ctim.tv_nsec == 0) return {};
  return FileStamp{.text = fmt::format("{}:{}:{}:{}:{}", status.st_dev, status.st_ino, status.st_size,
                                       time_of(status.st_mtim).count(), time_of(status.st_ctim).count()),
                   .age = std::chrono::system_clock::now().time_since_epoch() - time_of(status.st_ctim)};
}

// What this process knows, by the hash of each file's path. Any thread may use it.
class KnownHashes {
 public:
  std::optional<std::string> find(const fs::path& path, const FileStamp& stamp) {
    const std::lock_guard lock(mutex_);
    const auto known = files_.find(hash_bytes(path.string()));
    if (known == files_.end() || known->second.stamp != stamp.text) return {};
    known->second.last_use = ++uses_;
    return known->second.hash;
  }

  void add(const fs::path& path, const FileStamp& stamp, const std::string& hash) {
    const std::lock_guard lock(mutex_);
    files_[hash_bytes(path.string())] = {.stamp = stamp.text, .hash = hash, .last_use = ++uses_};
  }

  // Takes on stored lines, and returns the number of the next use.
  std::uint64_t load(const std::string& lines) {
    // Several times the files of the largest work directory. It bounds the memory of a program that runs for long.
    constexpr std::size_t kMostFiles = 100'000;
    Files loaded = parse(lines);
    const std::lock_guard lock(mutex_);
    if (files_.size() > kMostFiles) files_.clear();
    files_.merge(loaded);
    return uses_ + 1;
  }

  // The stored lines, with what has been used since.
  std::string updated(const std::string& lines, std::uint64_t first_use) {
    Files files = parse(lines);
    const std::lock_guard lock(mutex_);
    for (const auto& [name, file] : files_) {
      if (file.last_use >= first_use) files[name] = file;
    }
    std::string text;
    for (const auto& [name, file] : files) text += fmt::format("{} {} {}\n", name, file.stamp, file.hash);
    return text;
  }

 private:
  struct Known {
    std::string stamp;
    std::string hash;
    std::uint64_t last_use = 0;
  };
  using Files = std::map<std::string, Known>;

  static Files parse(const std::string& lines) {
    Files files;
    std::istringstream stream(lines);
    std::string name;
    for (Known file; stream >> name >> file.stamp >> file.hash;) files[name] = file;
    return files;
  }

  std::mutex mutex_;
  Files files_;
  std::uint64_t uses_ = 0;
};

KnownHashes& known_hashes() {
  static KnownHashes known;
  return known;
}

std::string hash_by_reading(const fs::path& path) {
  const std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state(XXH3_createState(), XXH3_freeState);
  XXH3_64bits_reset(state.get());
  std::ifstream stream(path.string(), std::ios::binary);
  constexpr std::size_t kBlockBytes = 1 << 16;
  std::string block(kBlockBytes, '\0');
  while (stream.read(block.data(), static_cast<std::streamsize>(block.size())).gcount() > 0) {
    XXH3_64bits_update(state.get(), block.data(), stream.gcount());
  }
  if (!stream.eof()) throw std::system_error(errno, std::generic_category(), path.string());
  return fmt::format("{:016x}", XXH3_64bits_digest(state.get()));
}

// As the XDG specification has it. Empty if the user has none.
fs::path user_cache_folder() {
  if (const char* stated = std::getenv("XDG_CACHE_HOME"); stated != nullptr && *stated == '/') return stated;
  const char* home = std::getenv("HOME");
  boost::system::error_code error;
  return home != nullptr && fs::is_directory(home, error) ? fs::path(home) / ".cache" : fs::path();
}

// Differs each time that a machine starts. Empty if the system does not say.
std::string boot_id() {
  std::string id;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
  return id;
}

}  // namespace

std::string hash_bytes(std::string_view bytes) {
  return fmt::format("{:016x}", XXH3_64bits(bytes.data(), bytes.size()));
}

std::string hash_file(const fs::path& path) {
  // Writes through a mapping leave the stamp as it is until their pages have gone to the disk, which the system sees to
  // within about half of this.
  constexpr std::chrono::minutes kSettledAge(1);
  require_file(path);
  struct stat status {};
  const std::optional<FileStamp> stamp = stamp_of(path, status);
  if (!stamp) return hash_by_reading(path);
  if (std::optional<std::string> known = known_hashes().find(path, *stamp)) return std::move(*known);
  std::string hash = hash_by_reading(path);
  if (stamp->age > kSettledAge) known_hashes().add(path, *stamp, hash);
  return hash;
}

void rename_and_remember(const fs::path& from, const fs::path& to, const std::string& hash) {
  // It is dated back by more than a tick of the system's clock, so that even a change that follows at once shows.
  constexpr std::chrono::milliseconds kBackdating(20);
  std::error_code undated;
  std::filesystem::last_write_time(from.string(), std::chrono::file_clock::now() - kBackdating, undated);
  struct stat written {};
  const bool is_dated = !undated && stat(from.c_str(), &written) == 0;
  fs::rename(from, to);
  struct stat found {};
  const std::optional<FileStamp> stamp = stamp_of(to, found);
  // Another process may have replaced it already.
  const bool is_ours = found.st_ino == written.st_ino && time_of(found.st_mtim) == time_of(written.st_mtim);
  if (is_dated && stamp && is_ours) known_hashes().add(to, *stamp, hash);
}

bool has_reliable_stamp(const fs::path& path) {
  struct stat status {};
  return stamp_of(path, status).has_value();
}

// The file's first line is the hash of its owner and its other lines, so that a damaged one is passed over too.
StoredHashes::StoredHashes(const fs::path& work_directory) {
  // Two hexadecimal digits name the file, which bounds the cache without anyone cleaning it.
  constexpr std::size_t kNameDigits = 2;
  const fs::path folder = user_cache_folder();
  const std::string boot = boot_id();
  if (folder.empty() || boot.empty()) return;
  owner_ = boot + work_directory.string();
  file_ = folder / "shadowline/hashes" / hash_bytes(owner_).substr(0, kNameDigits);
  std::ifstream stream(file_.string());
  std::string check;
  std::getline(stream, check);
  std::getline(stream, loaded_, '\0');
  if (check != hash_bytes(owner_ + loaded_)) loaded_.clear();
  first_use_ = known_hashes().load(loaded_);
}

StoredHashes::~StoredHashes() {
  if (file_.empty()) return;
  try {
    const std::string lines = known_hashes().updated(loaded_, first_use_);
    if (lines == loaded_) return;
    fs::create_directories(file_.parent_path());
    std::ofstream(file_.string()) << hash_bytes(owner_ + lines) << '\n' << lines;
  } catch (const std::exception&) {
    // The next process reads the files again.
  }
}

}  // namespace shadowline
