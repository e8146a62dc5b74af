#include "io/cameras/camera_file.h"

#include "core/error.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// "ID MODEL WIDTH HEIGHT ...".
bool is_colmap_line(const Node& line) {
  const std::vector<std::string> words = split(line.scalar, " \t");
  return line.key.empty() && words.size() > 3 && parse_number(words[0]) && !parse_number(words[1]) &&
         parse_number(words[2]);
}

// A projection matrix as a row of 12 numbers, with or without a key.
bool is_kitti_line(const Node& line) {
  constexpr std::size_t kProjectionValues = 12;
  const bool is_projection = line.key.empty() || upper(line.key).starts_with('P');
  return is_projection && parse_numbers(line.scalar, " \t").size() == kProjectionValues;
}

}  // namespace

CameraFile read_camera_file(const fs::path& path) {
  const std::string text = read_text(path);
  if (trim(text).empty()) throw InputError("{}: the file is empty", path.string());
  const std::string extension = lower(path.extension().string());
  const bool is_document = extension == ".yaml" || extension == ".yml" || extension == ".json" ||
                           text.starts_with("<?xml") || text.starts_with("%YAML");
  if (!is_document) {
    const Node lines = parse_key_lines(text, path.string());
    const auto has = [&](const char* key) { return lines.find(key) != nullptr; };
    if (extension.starts_with(".cahv") || (has("A") && has("H") && has("V"))) return read_cahvor_file(lines);
    if (extension == ".tsai" || (has("fu") && has("cu"))) return read_tsai_file(lines);
    if (has("cam0")) return read_middlebury_file(lines);
    if (std::ranges::any_of(lines.children, is_colmap_line)) return read_colmap_file(lines);
    if (std::ranges::any_of(lines.children, is_kitti_line)) return read_kitti_file(lines);
  }
  const Node document = read_document(path);
  if (document.kind != Node::Kind::kMap) {
    document.fail("not an image, a label, a site file or a camera file of a known kind; docs/formats.md lists them");
  }
  return document.find("cam0") != nullptr ? read_kalibr_file(document) : read_opencv_file(document);
}

}  // namespace shadowline
