#pragma once

#include <boost/filesystem.hpp>
#include <functional>
#include <string>
#include <string_view>

#include "io/file_hashes.h"

namespace shadowline {

namespace fs = boost::filesystem;

// Throws `InputError` unless the path is a readable, regular file on a local file system.
void require_file(const fs::path& path);

// The first `limit` bytes, or fewer.
std::string read_bytes(const fs::path& path, std::size_t limit = std::string::npos);

// A text file as UTF-8 with \n line ends, whatever byte-order mark, UTF-16 form or line ends it was saved with.
std::string read_text(const fs::path& path);

// A temporary file beside `path`, which takes that name once it is whole. Otherwise it goes with the object.
class UnfinishedFile {
 public:
  explicit UnfinishedFile(const fs::path& path);
  UnfinishedFile(const UnfinishedFile&) = delete;
  UnfinishedFile& operator=(const UnfinishedFile&) = delete;
  ~UnfinishedFile();

  const fs::path& path() const { return path_; }
  const fs::path& temporary() const { return temporary_; }
  // Gives it all of its bytes, and hashes them so that the file need not be read back.
  void write(std::string_view bytes);
  void commit();

 private:
  fs::path path_;
  fs::path temporary_;
  // Empty if the file was filled by other means.
  std::string hash_;
};

// Lets `Cancelled` pass through, and turns any other failure of `write` into a `std::runtime_error` that names the
// file.
void naming_write_failures(const fs::path& path, const std::function<void()>& write);

// Through an `UnfinishedFile`, so a reader sees the old file or the whole new one.
void write_bytes(const fs::path& path, std::string_view bytes);
// Whether this is a temporary file of an `UnfinishedFile`, which only a killed process leaves behind.
bool is_unfinished(const fs::path& path);

// The file that `text` means when `naming_file` names it. Backslashes separate folders too, and letter case is
// ignored where only that stands between the name and a file.
fs::path resolve_path(const fs::path& naming_file, std::string text);

}  // namespace shadowline
