#include "io/files.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <xxhash.h>

#include <fstream>
#include <system_error>

#include "core/call.h"
#include "core/error.h"
#include "core/limits.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

constexpr std::string_view kUnfinishedPrefix = ".shadowline-partial-";

std::string from_utf16(std::string_view bytes, bool big_endian) {
  std::wstring wide;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    const auto first = static_cast<unsigned char>(bytes[i]), second = static_cast<unsigned char>(bytes[i + 1]);
    const wchar_t unit = big_endian ? first * 256 + second : second * 256 + first;
    if (unit >= 0xDC00 && unit < 0xE000 && !wide.empty() && wide.back() >= 0xD800 && wide.back() < 0xDC00) {
      wide.back() = 0x10000 + (wide.back() - 0xD800) * 0x400 + (unit - 0xDC00);
    } else {
      wide += unit;
    }
  }
  const std::unique_ptr<char, decltype(&VSIFree)> text(CPLRecodeFromWChar(wide.c_str(), CPL_ENC_UCS2, CPL_ENC_UTF8),
                                                       VSIFree);
  return text.get();
}

std::string to_utf8(const fs::path& path, std::string bytes) {
  if (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    return from_utf16(std::string_view(bytes).substr(2), bytes[0] == '\xFE');
  }
  if (bytes.size() >= 4 && (bytes[0] == 0) != (bytes[1] == 0) && (bytes[2] == 0) != (bytes[3] == 0)) {
    return from_utf16(bytes, bytes[0] == 0);
  }
  while (!bytes.empty() && (bytes.back() == 0 || bytes.back() == '\x1A')) bytes.pop_back();
  if (bytes.find('\0') != std::string::npos) throw InputError("{}: this is not a text file", path.string());
  if (CPLIsUTF8(bytes.c_str(), -1) != 0) return bytes;
  warn("{}: not UTF-8, so read as Windows-1252; save it as UTF-8 if accents come out wrong", path.string());
  const std::unique_ptr<char, decltype(&VSIFree)> text(CPLRecode(bytes.c_str(), "CP1252", CPL_ENC_UTF8), VSIFree);
  return text.get();
}

}  // namespace

void require_file(const fs::path& path) {
  boost::system::error_code error;
  const fs::file_status status = fs::status(path, error);
  if (path.string().starts_with("/vsi") || path.string().find("://") != std::string::npos) {
    throw InputError("{}: only local files are read; download it and name the copy", path.string());
  }
  if (!fs::exists(status)) throw InputError("{}: no such file; check the name and the folder", path.string());
  if (!fs::is_regular_file(status)) throw InputError("{}: this is not a regular file; name a file", path.string());
  if (!std::ifstream(path.string())) throw InputError("{}: cannot be read; check its permissions", path.string());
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
  const std::string decoded = to_utf8(path, read_bytes(path));
  std::string text;
  for (std::size_t i = 0; i < decoded.size(); ++i) {
    if (decoded[i] == '\r' && decoded[i + 1] == '\n') continue;
    text += decoded[i] == '\r' ? '\n' : decoded[i];
  }
  return text;
}

void write_atomically(const fs::path& path, const std::function<void(const fs::path&)>& write) {
  const fs::path folder = fs::absolute(path).parent_path();
  if (fs::is_directory(path)) throw InputError("{}: this is a folder; name a file to write", path.string());
  fs::create_directories(folder);
  const fs::path temporary = folder / fs::unique_path(std::string(kUnfinishedPrefix) + "%%%%%%%%%%%%");
  try {
    write(temporary);
    fs::rename(temporary, path);
  } catch (const std::exception& error) {
    boost::system::error_code ignored;
    fs::remove(temporary, ignored);
    throw std::runtime_error(fmt::format("{}: could not be written: {}", path.string(), error.what()));
  }
}

void write_bytes(const fs::path& path, std::string_view bytes) {
  write_atomically(path, [&](const fs::path& temporary) {
    std::ofstream stream(temporary.string(), std::ios::binary);
    stream.write(bytes.data(), static_cast<std::streamsize>(bytes.size()));
    stream.close();
    if (!stream) throw std::system_error(errno, std::generic_category());
  });
}

bool is_unfinished(const fs::path& path) { return path.filename().string().starts_with(kUnfinishedPrefix); }

fs::path resolve_path(const fs::path& naming_file, std::string text) {
  std::replace(text.begin(), text.end(), '\\', '/');
  if (text.find("://") != std::string::npos) return text;
  fs::path path = fs::absolute(text, fs::absolute(naming_file).parent_path());
  boost::system::error_code error;
  if (fs::exists(path, error)) return fs::canonical(path);
  if (error.value() == ENAMETOOLONG) {
    throw InputError("{}: it names a file whose name is too long", naming_file.string());
  }
  fs::path found;
  for (const fs::path& part : path) {
    fs::path next = found / part;
    if (!fs::exists(next, error)) {
      for (fs::directory_iterator entry(found, error), end; entry != end; entry.increment(error)) {
        if (lower(entry->path().filename().string()) == lower(part.string())) next = entry->path();
      }
    }
    found = next;
  }
  return fs::exists(found, error) ? fs::canonical(found) : path.lexically_normal();
}

std::string hash_bytes(std::string_view bytes) {
  return fmt::format("{:016x}", XXH3_64bits(bytes.data(), bytes.size()));
}

std::string hash_file(const fs::path& path) {
  require_file(path);
  const std::unique_ptr<XXH3_state_t, decltype(&XXH3_freeState)> state(XXH3_createState(), XXH3_freeState);
  XXH3_64bits_reset(state.get());
  std::ifstream stream(path.string(), std::ios::binary);
  std::string block(1 << 16, '\0');
  while (stream.read(block.data(), static_cast<std::streamsize>(block.size())).gcount() > 0) {
    XXH3_64bits_update(state.get(), block.data(), stream.gcount());
  }
  return fmt::format("{:016x}", XXH3_64bits_digest(state.get()));
}

}  // namespace shadowline
