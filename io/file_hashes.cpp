#include "io/file_hashes.h"

#include <fmt/format.h>
#include <sys/stat.h>
#include <xxhash.h>

#include <chrono>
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
  bool has_whole_seconds = false;

  // Whether a change from now on would give another stamp. The system's clock for files ticks at least every 10 ms, and
  // some file systems count in steps of up to two seconds.
  bool is_settled() const { return age > std::chrono::milliseconds(has_whole_seconds ? 3000 : 20); }
};

std::optional<FileStamp> stamp_of(const fs::path& path) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return {};
  const auto time = [](const timespec& at) {
    return std::chrono::seconds(at.tv_sec) + std::chrono::nanoseconds(at.tv_nsec);
  };
  return FileStamp{.text = fmt::format("{}:{}:{}:{}:{}", status.st_dev, status.st_ino, status.st_size,
                                       time(status.st_mtim).count(), time(status.st_ctim).count()),
                   .age = std::chrono::system_clock::now().time_since_epoch() - time(status.st_ctim),
                   .has_whole_seconds = status.st_ctim.tv_nsec == 0};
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
  require_file(path);
  const std::optional<FileStamp> stamp = stamp_of(path);
  if (!stamp) return hash_by_reading(path);
  if (std::optional<std::string> known = known_hashes().find(path, *stamp)) return std::move(*known);
  std::string hash = hash_by_reading(path);
  if (stamp->is_settled()) known_hashes().add(path, *stamp, hash);
  return hash;
}

void remember_hash(const fs::path& path, const std::string& hash) {
  const std::optional<FileStamp> stamp = stamp_of(path);
  if (stamp && !stamp->has_whole_seconds) known_hashes().add(path, *stamp, hash);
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
