#include "io/files.h"

#include <fcntl.h>
#include <unistd.h>

#include <fstream>
#include <system_error>

#include "core/error.h"
#include "core/limits.h"
#include "io/text/encoding.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

constexpr std::string_view kUnfinishedPrefix = ".shadowline-partial-";

// The path whose parts are those of `path` but for letter case, as far as there is one.
fs::path match_letter_case(const fs::path& path) {
  boost::system::error_code error;
  fs::path found;
  for (const fs::path& part : path) {
    fs::path next = found / part;
    if (!fs::exists(next, error)) {
      for (fs::directory_iterator entry(found, error); entry != fs::directory_iterator(); entry.increment(error)) {
        if (lower(entry->path().filename().string()) == lower(part.string())) next = entry->path();
      }
    }
    found = next;
  }
  return found;
}

}  // namespace

void require_file(const fs::path& path) {
  boost::system::error_code error;
  const fs::file_status status = fs::status(path, error);
  // GDAL takes a name that starts with /vsi for an archive or a network address.
  if (path.string().starts_with("/vsi") || contains(path.string(), "://")) {
    throw InputError("{}: only local files are read; download it and name the copy", path.string());
  }
  if (!fs::exists(status)) throw InputError("{}: no such file; check the name and the folder", path.string());
  if (!fs::is_regular_file(status)) throw InputError("{}: this is not a regular file; name a file", path.string());
  if (faccessat(AT_FDCWD, path.c_str(), R_OK, AT_EACCESS) != 0) {
    throw InputError("{}: cannot be read; check its permissions", path.string());
  }
}

std::string read_bytes(const fs::path& path, std::size_t limit) {
  require_file(path);
  std::string bytes(std::min<std::size_t>(fs::file_size(path), limit), '\0');
  if (!std::ifstream(path.string(), std::ios::binary).read(bytes.data(), static_cast<std::streamsize>(bytes.size()))) {
    throw std::system_error(errno, std::generic_category(), path.string());
  }
  return bytes;
}

std::string read_text(const fs::path& path) {
  require_file(path);
  if (fs::file_size(path) > limits::kTextBytes) {
    throw InputError("{}: larger than the {} MB that a text file may be", path.string(), limits::kTextBytes >> 20);
  }
  return decode_text(read_bytes(path), path.string());
}

UnfinishedFile::UnfinishedFile(const fs::path& path) : path_(path) {
  if (fs::is_directory(path)) throw InputError("{}: this is a folder; name a file to write", path.string());
  const fs::path folder = fs::absolute(path).parent_path();
  fs::create_directories(folder);
  temporary_ = folder / fs::unique_path(std::string(kUnfinishedPrefix) + "%%%%%%%%%%%%");
}

UnfinishedFile::~UnfinishedFile() {
  boost::system::error_code ignored;
  if (!temporary_.empty()) fs::remove(temporary_, ignored);
}

void UnfinishedFile::write(std::string_view bytes) {
  std::ofstream stream(temporary_.string(), std::ios::binary);
  stream.write(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  stream.close();
  if (!stream) throw std::system_error(errno, std::generic_category());
  hash_ = hash_bytes(bytes);
}

void UnfinishedFile::commit() {
  if (hash_.empty()) {
    fs::rename(temporary_, path_);
  } else {
    rename_and_remember(temporary_, path_, hash_);
  }
  temporary_.clear();
}

void naming_write_failures(const fs::path& path, const std::function<void()>& write) {
  try {
    write();
  } catch (const Cancelled&) {
    throw;
  } catch (const std::exception& error) {
    throw std::runtime_error(fmt::format("{}: could not be written: {}", path.string(), error.what()));
  }
}

void write_bytes(const fs::path& path, std::string_view bytes) {
  UnfinishedFile file(path);
  naming_write_failures(path, [&] {
    file.write(bytes);
    file.commit();
  });
}

bool is_unfinished(const fs::path& path) { return path.filename().string().starts_with(kUnfinishedPrefix); }

fs::path resolve_path(const fs::path& naming_file, std::string text) {
  std::replace(text.begin(), text.end(), '\\', '/');
  if (contains(text, "://")) return text;  // `require_file` refuses it, by the name that was written
  fs::path path = fs::absolute(text, fs::absolute(naming_file).parent_path());
  boost::system::error_code error;
  if (fs::exists(path, error)) return fs::canonical(path);
  if (error.value() == ENAMETOOLONG) {
    throw InputError("{}: it names a file whose name is too long", naming_file.string());
  }
  const fs::path found = match_letter_case(path);
  return fs::exists(found, error) ? fs::canonical(found) : path.lexically_normal();
}

}  // namespace shadowline
