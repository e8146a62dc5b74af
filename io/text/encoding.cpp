#include "io/text/encoding.h"

#include <cpl_conv.h>
#include <cpl_string.h>

#include <bit>
#include <memory>
#include <string_view>

#include "core/call.h"
#include "core/error.h"
#include "io/gdal_scope.h"

namespace shadowline {
namespace {

using CplText = std::unique_ptr<char, decltype(&VSIFree)>;

// Byte-order marks.
constexpr std::string_view kUtf8Mark = "\xEF\xBB\xBF";
constexpr std::string_view kLittleEndianMark = "\xFF\xFE";
constexpr std::string_view kBigEndianMark = "\xFE\xFF";
// DOS tools end a file with this.
constexpr char kControlZ = '\x1A';

// UTF-16 writes a code point from 0x10000 up as a high and then a low surrogate, with ten bits in each (RFC 2781).
constexpr wchar_t kFirstHighSurrogate = 0xD800;
constexpr wchar_t kFirstLowSurrogate = 0xDC00;
constexpr wchar_t kSurrogatesOfAKind = 0x400;
constexpr wchar_t kFirstPairedCodePoint = 0x10000;

bool is_surrogate(wchar_t unit, wchar_t first) { return unit >= first && unit < first + kSurrogatesOfAKind; }

std::string from_utf16(std::string_view bytes, std::endian order) {
  std::wstring wide;
  for (std::size_t i = 0; i + 1 < bytes.size(); i += 2) {
    const auto first = static_cast<unsigned char>(bytes[i]);
    const auto second = static_cast<unsigned char>(bytes[i + 1]);
    const wchar_t unit = order == std::endian::big ? first * 256 + second : second * 256 + first;
    if (is_surrogate(unit, kFirstLowSurrogate) && !wide.empty() && is_surrogate(wide.back(), kFirstHighSurrogate)) {
      wide.back() = kFirstPairedCodePoint + (wide.back() - kFirstHighSurrogate) * kSurrogatesOfAKind +
                    (unit - kFirstLowSurrogate);
    } else {
      wide += unit;
    }
  }
  const CplText text(CPLRecodeFromWChar(wide.c_str(), CPL_ENC_UCS2, CPL_ENC_UTF8), VSIFree);
  return text.get();
}

// ASCII letters in UTF-16 have one zero byte each. This looks at the first two.
bool looks_like_utf16(std::string_view bytes) {
  return bytes.size() >= 4 && (bytes[0] == 0) != (bytes[1] == 0) && (bytes[2] == 0) != (bytes[3] == 0);
}

std::string to_utf8(std::string bytes, const std::string& file) {
  const GdalScope gdal;
  if (bytes.starts_with(kUtf8Mark)) bytes.erase(0, kUtf8Mark.size());
  if (bytes.starts_with(kLittleEndianMark)) {
    return from_utf16(std::string_view(bytes).substr(kLittleEndianMark.size()), std::endian::little);
  }
  if (bytes.starts_with(kBigEndianMark)) {
    return from_utf16(std::string_view(bytes).substr(kBigEndianMark.size()), std::endian::big);
  }
  if (looks_like_utf16(bytes)) return from_utf16(bytes, bytes[0] == 0 ? std::endian::big : std::endian::little);
  while (!bytes.empty() && (bytes.back() == 0 || bytes.back() == kControlZ)) bytes.pop_back();
  if (bytes.find('\0') != std::string::npos) throw InputError("{}: this is not a text file", file);
  if (CPLIsUTF8(bytes.c_str(), -1) != 0) return bytes;
  warn("{}: not UTF-8, so read as Windows-1252; save it as UTF-8 if accents come out wrong", file);
  const CplText text(CPLRecode(bytes.c_str(), "CP1252", CPL_ENC_UTF8), VSIFree);
  return text.get();
}

// Both \r\n and a lone \r become \n.
std::string with_unix_line_ends(std::string text) {
  if (text.find('\r') == std::string::npos) return text;
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '\r' && text[i + 1] == '\n') continue;
    result += text[i] == '\r' ? '\n' : text[i];
  }
  return result;
}

}  // namespace

std::string decode_text(std::string bytes, const std::string& file) {
  return with_unix_line_ends(to_utf8(std::move(bytes), file));
}

}  // namespace shadowline
