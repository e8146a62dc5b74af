// The vertices of anyone's PLY file.
#include <fmt/format.h>

#include <map>

#include "io/clouds/point_records.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

StoredNumber ply_type(const std::string& name, bool is_big_endian) {
  using enum StoredNumber::Kind;
  static const std::map<std::string, StoredNumber> kTypes = {
      {"char", {kSigned, 1}},  {"int8", {kSigned, 1}},   {"uchar", {kUnsigned, 1}},  {"uint8", {kUnsigned, 1}},
      {"short", {kSigned, 2}}, {"int16", {kSigned, 2}},  {"ushort", {kUnsigned, 2}}, {"uint16", {kUnsigned, 2}},
      {"int", {kSigned, 4}},   {"int32", {kSigned, 4}},  {"uint", {kUnsigned, 4}},   {"uint32", {kUnsigned, 4}},
      {"float", {kFloat, 4}},  {"float32", {kFloat, 4}}, {"double", {kFloat, 8}},    {"float64", {kFloat, 8}}};
  if (!kTypes.contains(name)) {
    throw std::invalid_argument(
        fmt::format("a property of type \"{:.20}\" stands among or before its vertices; save only the points", name));
  }
  StoredNumber type = kTypes.at(name);
  type.is_big_endian = is_big_endian;
  return type;
}

// Takes the records of an element that comes before the vertices off the data.
void skip_ply_element(const PointRecords& element, bool is_text, std::string_view& data) {
  if (element.bytes == 0) return;
  if (!is_text) {
    data.remove_prefix(element.bytes * std::min(element.count, data.size() / element.bytes));
    return;
  }
  for (std::size_t line = 0; line < element.count; ++line) take_line(data);
}

}  // namespace

std::vector<Vec3> parse_ply_points(std::string_view file) {
  std::string format;
  // Up to the vertices, which are the last.
  std::vector<PointRecords> elements;
  bool has_vertices = false;
  bool is_past_vertices = false;
  for (std::string_view line = take_line(file); trim(line) != "end_header"; line = take_line(file)) {
    const std::vector<std::string> words = split(line, " \t");
    if (words.size() < 3 || is_past_vertices) continue;
    if (words[0] == "format") {
      format = words[1];
    } else if (words[0] == "element" && has_vertices) {
      is_past_vertices = true;
    } else if (words[0] == "element") {
      elements.push_back({.count = parse_count(words[2])});
      has_vertices = words[1] == "vertex";
    } else if (words[0] == "property" && !elements.empty()) {
      elements.back().add_field(words[2], ply_type(words[1], format == "binary_big_endian"));
    }
  }
  if (!has_vertices) throw std::invalid_argument("it has no vertices");
  const bool is_text = format == "ascii";
  if (!is_text && format != "binary_little_endian" && format != "binary_big_endian") {
    throw std::invalid_argument("its header names no format that PLY has");
  }
  for (std::size_t index = 0; index + 1 < elements.size(); ++index) skip_ply_element(elements[index], is_text, file);
  return is_text ? elements.back().read_text(file) : elements.back().read_binary(file);
}

}  // namespace shadowline
