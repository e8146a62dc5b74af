#include "io/images/pds3_image.h"

#include <charconv>
#include <fstream>

#include "core/error.h"
#include "io/labels/keywords.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// Zero if the keyword is absent.
std::int64_t byte_count(const Json& keywords, const char* key, const fs::path& path) {
  // No record is longer, and products of such counts stay far from overflowing.
  constexpr double kMostBytes = 1e8;
  const double count = keyword_number(keywords, key, 0);
  if (count < 0 || count > kMostBytes) throw InputError("{}: {} is {}; check the label", path.string(), key, count);
  return static_cast<std::int64_t>(count);
}

// The bits of a constant such as 16#FF7FFFFB#. Empty for a plain number.
std::optional<std::uint64_t> based_integer(const std::string& text) {
  const std::vector<std::string> parts = split(text, "#");
  if (parts.size() != 2 || (parts[0] != "2" && parts[0] != "8" && parts[0] != "16")) return {};
  std::uint64_t bits = 0;
  const auto result = std::from_chars(parts[1].data(), parts[1].data() + parts[1].size(), bits, std::stoi(parts[0]));
  return result.ec == std::errc() ? std::optional(bits) : std::nullopt;
}

}  // namespace

std::optional<Pds3Image> Pds3Image::of(const Dataset& dataset, const fs::path& path) {
  const Json label = label_keywords(dataset, "json:PDS", path);
  const bool is_plain = find_group(label, {"IMAGE"}) != nullptr && find_keyword(label, "^IMAGE") != nullptr &&
                        find_group(label, {"COMPRESSED_FILE"}) == nullptr;
  if (!is_plain) return {};
  return Pds3Image(dataset, label, path);
}

Pds3Image::Pds3Image(const Dataset& dataset, const Json& label, const fs::path& path)
    : keywords_(*find_group(label, {"IMAGE"})), columns_(dataset.size().width) {
  const std::string name = keyword_text(keywords_, "SAMPLE_TYPE");
  const double bits = keyword_number(keywords_, "SAMPLE_BITS", 0);
  std::optional<Pds3SampleType> type = pds3_sample_type(name, bits);
  // Labels often give bytes no type, or a loose one.
  if (!type && bits == 8) type = Pds3SampleType();
  if (!type) {
    throw InputError("{}: SAMPLE_TYPE {} with SAMPLE_BITS {} cannot be read; convert the image", path.string(), name,
                     bits);
  }
  type_ = *type;
  find_start(label, path);
  find_strides(dataset.band_count(), dataset.size().height, byte_count(label, "RECORD_BYTES", path), path);
  find_missing_values();
}

// ^IMAGE names a file, or gives a record or a byte counted from 1, or both.
void Pds3Image::find_start(const Json& label, const fs::path& path) {
  const Json& pointer = *find_keyword(label, "^IMAGE");
  const Json place = {{"place", pointer.is_array() && !pointer.empty() ? pointer.back() : pointer}};
  const Json& first = pointer.is_array() && !pointer.empty() ? pointer.front() : pointer;
  const std::string name = first.is_string() ? first.get<std::string>() : "";
  const bool is_detached = !name.empty() && keyword_numbers(Json{{"name", name}}, "name").empty();
  if (name.find_first_of("/\\:") != std::string::npos) {
    throw InputError("{}: ^IMAGE is \"{}\", and must be a file beside the label", path.string(), name);
  }
  file_ = is_detached ? resolve_path(path, name) : path;
  require_file(file_);
  const bool in_bytes = upper(keyword_unit(place, "place")).starts_with("BYTE");
  const auto unit = static_cast<double>(in_bytes ? 1 : byte_count(label, "RECORD_BYTES", path));
  const double start = std::max(keyword_number(place, "place", 1) - 1, 0.0) * unit;
  start_ = static_cast<std::int64_t>(std::min(start, static_cast<double>(fs::file_size(file_))));
}

void Pds3Image::find_strides(int bands, int lines, std::int64_t record_bytes, const fs::path& path) {
  const std::int64_t prefix = byte_count(keywords_, "LINE_PREFIX_BYTES", path);
  const std::int64_t padding = prefix + byte_count(keywords_, "LINE_SUFFIX_BYTES", path);
  const std::int64_t line_bytes = std::int64_t{columns_} * type_.bytes;
  const std::int64_t available = static_cast<std::int64_t>(fs::file_size(file_)) - start_;
  const std::string storage = upper(keyword_text(keywords_, "BAND_STORAGE_TYPE"));
  sample_step_ = type_.bytes;
  line_step_ = line_bytes + padding;
  band_step_ = lines * line_step_;
  if (storage.starts_with("SAMPLE") || storage.starts_with("PIXEL")) {
    sample_step_ = std::int64_t{bands} * type_.bytes;
    line_step_ = bands * line_bytes + padding;
    band_step_ = type_.bytes;
  } else if (storage.starts_with("LINE")) {
    // Archives differ on whether each band's line has a prefix and a suffix, or all bands share them.
    const std::int64_t with_shared = bands * line_bytes + padding;
    const std::int64_t with_own = bands * (line_bytes + padding);
    const bool shared = record_bytes == with_shared || available / lines < with_own;
    line_step_ = shared ? with_shared : with_own;
    band_step_ = shared ? line_bytes : line_bytes + padding;
  }
  // In doubles, because a damaged label's counts could overflow.
  const double needed =
      static_cast<double>(prefix + (lines - 1) * line_step_ + (columns_ - 1) * sample_step_ + type_.bytes) +
      (bands - 1.0) * static_cast<double>(band_step_);
  if (needed > static_cast<double>(available)) {
    throw InputError("{}: cut off: its label describes {:.0f} bytes of pixels, and it holds {}; fetch it again",
                     file_.string(), needed, available);
  }
  start_ += prefix;
}

void Pds3Image::find_missing_values() {
  for (const char* key : {"MISSING_CONSTANT", "INVALID_CONSTANT", "MISSING", "NULL", "CORE_NULL"}) {
    if (const auto bits = based_integer(keyword_text(keywords_, key))) missing_values_.push_back(type_.value_of(*bits));
    for (const double value : keyword_numbers(keywords_, key)) {
      missing_values_.push_back(type_.is_single_float() ? static_cast<float>(value) : value);
    }
  }
  // Without a constant, short unsigned images mark gaps with zero.
  const bool is_short_unsigned = type_.kind == Pds3SampleType::Kind::kUnsigned && type_.bytes <= 2;
  if (missing_values_.empty() && is_short_unsigned) missing_values_.push_back(0);
}

cv::Mat1d Pds3Image::read(int band, cv::Range rows, bool mark_missing) const {
  std::ifstream stream(file_.string(), std::ios::binary);
  std::string line((columns_ - 1) * sample_step_ + type_.bytes, '\0');
  cv::Mat1d values(rows.size(), columns_);
  for (int row = 0; row < rows.size(); ++row) {
    stream.seekg(start_ + band * band_step_ + (rows.start + row) * line_step_);
    if (!stream.read(line.data(), std::ssize(line))) throw InputError("{}: cut off; fetch it again", file_.string());
    double* target = values[row];
    for (int column = 0; column < columns_; ++column) {
      target[column] = type_.value_of(type_.bits_at(&line[column * sample_step_]));
    }
  }
  if (mark_missing) {
    for (const double missing : missing_values_) values.setTo(kNan, values == missing);
  }
  return values;
}

}  // namespace shadowline
