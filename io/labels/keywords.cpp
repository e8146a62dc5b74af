#include "io/labels/keywords.h"

#include "io/text/strings.h"

namespace shadowline {
namespace {

// GDAL gives a value that has a unit as {"value": ..., "unit": ...}.
const Json& without_unit(const Json& value) { return value.contains("value") ? value.at("value") : value; }

// JSON must be UTF-8, and labels do not say what their other bytes are.
std::string ascii_only(std::string text) {
  constexpr unsigned char kLastAscii = 127;
  for (char& letter : text) {
    if (static_cast<unsigned char>(letter) > kLastAscii) letter = '?';
  }
  return text;
}

}  // namespace

Json label_keywords(const Dataset& dataset, const char* domain, const fs::path& path) {
  char** json = GDALGetMetadata(dataset.get(), domain);
  if (json == nullptr || json[0] == nullptr) return nullptr;
  return parse_json(ascii_only(json[0]), path);
}

const Json* find_keyword(const Json& label, const std::string& key) {
  std::vector<const Json*> queue = {&label};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Json& group = *queue[next];
    if (group.contains(key)) return &group[key];
    if (group.contains("IDENTIFICATION")) queue.push_back(&group["IDENTIFICATION"]);
    for (const Json& child : group) {
      if (child.is_object()) queue.push_back(&child);
    }
  }
  return nullptr;
}

const Json* find_group(const Json& label, std::initializer_list<const char*> names) {
  for (const char* name : names) {
    if (const Json* group = find_keyword(label, name); group != nullptr && group->is_object()) return group;
  }
  return nullptr;
}

std::string keyword_text(const Json& label, const std::string& key) {
  const Json* value = find_keyword(label, key);
  if (value == nullptr) return "";
  return value->is_string() ? trim(value->get<std::string>()) : value->dump();
}

std::vector<double> keyword_numbers(const Json& label, const std::string& key) {
  const Json* found = find_keyword(label, key);
  if (found == nullptr) return {};
  const Json& value = without_unit(*found);
  const Json items = value.is_array() ? value : Json::array({value});
  std::vector<double> numbers;
  for (const Json& item : items) {
    const Json& bare = without_unit(item);
    const std::string text = bare.is_string() ? bare.get<std::string>() : bare.dump();
    const auto number = parse_number(text.substr(0, text.find('<')));
    if (!number) return {};
    numbers.push_back(*number);
  }
  return numbers;
}

double keyword_number(const Json& label, const std::string& key, double otherwise) {
  const std::vector<double> numbers = keyword_numbers(label, key);
  return numbers.empty() ? otherwise : numbers[0];
}

std::string keyword_unit(const Json& label, const std::string& key) {
  const Json* value = find_keyword(label, key);
  if (value == nullptr) return "";
  if (value->is_array() && !value->empty()) value = &value->back();
  if (value->is_object()) return keyword_text(*value, "unit");
  // Within a list, GDAL leaves the unit in the text.
  const std::vector<std::string> parts = split(value->is_string() ? value->get<std::string>() : "", "<>");
  return parts.size() > 1 ? trim(parts[1]) : "";
}

}  // namespace shadowline
