#pragma once

#include <boost/filesystem.hpp>
#include <functional>
#include <string>
#include <string_view>

namespace shadowline {

namespace fs = boost::filesystem;

// Throws `InputError` unless the path is a readable, regular file on a local file system.
void require_file(const fs::path& path);

// The first `limit` bytes, or fewer.
std::string read_bytes(const fs::path& path, std::size_t limit = std::string::npos);

// A text file as UTF-8 with \n line ends, whatever byte-order mark, UTF-16 form or line ends it was saved with.
std::string read_text(const fs::path& path);

// Has `write` fill a temporary file beside `path`, then renames it: a reader sees the old file or the whole new one.
// `Cancelled` passes through, and any other failure becomes a `std::runtime_error` that names the file.
void write_atomically(const fs::path& path, const std::function<void(const fs::path& temporary)>& write);
void write_bytes(const fs::path& path, std::string_view bytes);
// Whether this is a temporary file of `write_atomically`, which only a killed process leaves behind.
bool is_unfinished(const fs::path& path);

// The file that `text` means when `naming_file` names it. Backslashes separate folders too, and letter case is
// ignored where only that stands between the name and a file.
fs::path resolve_path(const fs::path& naming_file, std::string text);

// XXH3 of 64 bits, as 16 hexadecimal digits. It tells content apart, and is no defence against forgery.
std::string hash_bytes(std::string_view bytes);
std::string hash_file(const fs::path& path);

}  // namespace shadowline
