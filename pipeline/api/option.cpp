#include "pipeline/api/option.h"

#include <fmt/format.h>

#include "io/text/json.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// No weight is larger. At this ratio to the base cost of 1, the other terms no longer matter.
constexpr double kLargestWeight = 1000;
constexpr const char* kNoFiles = "none";

[[noreturn]] void refuse(const std::string& message) { throw api::Error(api::Error::Kind::kBadInput, message); }

void require_choice(const Option& option, const std::string& word) {
  if (std::find(option.choices.begin(), option.choices.end(), word) != option.choices.end()) return;
  const auto meant = closest_word(word, option.choices);
  refuse(fmt::format("{}: \"{}\" is not one of {}{}", option.flag, word, fmt::join(option.choices, ", "),
                     meant ? fmt::format("; did you mean {}?", *meant) : ""));
}

double checked_number(const Option& option, const std::string& text) {
  const auto value = parse_number(text);
  const bool whole = option.kind == Option::Kind::kInteger;
  if (!value || *value < option.low || *value > option.high || (whole && *value != std::round(*value))) {
    refuse(fmt::format("{} is \"{}\": write a {} from {} to {}", option.flag, text, whole ? "whole number" : "number",
                       option.low, option.high));
  }
  return *value;
}

// "slope=2,step=1"; a name alone has the weight 1.
Json checked_weights(const Option& option, const std::string& text) {
  Json weights = Json::object();
  for (const std::string& entry : split(text, ", ")) {
    const std::size_t equals = entry.find('=');
    require_choice(option, entry.substr(0, equals));
    weights[entry.substr(0, equals)] =
        equals == std::string::npos ? 1 : checked_number(option, entry.substr(equals + 1));
  }
  return weights;
}

std::string absolute_path(const Option& option, const std::string& text) {
  if (text.empty()) refuse(fmt::format("{} is empty: name a file or folder", option.flag));
  if (contains(text, "://") || text.starts_with("/vsi")) {
    refuse(fmt::format("{}: only local files are used; download it and name the copy", text));
  }
  return fs::absolute(text).lexically_normal().remove_trailing_separator().string();
}

Json checked_value(const Option& option, const std::vector<std::string>& words) {
  Json paths = Json::array();
  switch (option.kind) {
    case Option::Kind::kFlag:
      return true;
    case Option::Kind::kNumber:
      return checked_number(option, words.back());
    case Option::Kind::kInteger:
      return static_cast<std::int64_t>(checked_number(option, words.back()));
    case Option::Kind::kWeights:
      return checked_weights(option, words.back());
    case Option::Kind::kPath:
      return absolute_path(option, words.back());
    case Option::Kind::kPaths:
      for (const std::string& word : words) {
        if (word != kNoFiles || option.required) paths.push_back(absolute_path(option, word));
      }
      return paths;
    case Option::Kind::kText:
      break;
  }
  if (!option.choices.empty()) require_choice(option, words.back());
  return words.back();
}

Json paths_json(const std::vector<api::Path>& paths) { return std::vector<std::string>(paths.begin(), paths.end()); }

std::vector<api::Path> paths_from_json(const Json& json) {
  const auto paths = json.get<std::vector<std::string>>();
  return {paths.begin(), paths.end()};
}

}  // namespace

std::string Option::key() const {
  const std::string last = lower(spellings().back());
  return last.substr(last.find_first_not_of('-'));
}

std::vector<std::string> Option::spellings() const { return split(flag, ","); }

void Option::parse(const std::vector<std::string>& words) const { set(checked_value(*this, words)); }

std::vector<std::string> Option::words() const {
  const Json value = get();
  if (value.is_string()) return {value.get<std::string>()};
  if (value.is_number_float()) return {fmt::format("{}", value.get<double>())};
  if (value.is_array()) {
    return value.empty() ? std::vector<std::string>{kNoFiles} : value.get<std::vector<std::string>>();
  }
  if (!value.is_object()) return {value.dump()};
  std::vector<std::string> weights;
  for (const auto& [name, weight] : value.items()) weights.push_back(fmt::format("{}={}", name, weight.get<double>()));
  return {fmt::format("{}", fmt::join(weights, ","))};
}

Option flag_option(std::string flag, std::string help, bool& field) {
  Option option{std::move(flag), Option::Kind::kFlag, std::move(help)};
  option.get = [&field] { return field ? Json(true) : Json(); };
  option.set = [&field](const Json& value) { field = value.get<bool>(); };
  return option;
}

Option flag_option(std::string flag, std::string help, std::optional<bool>& field) {
  return with_field({std::move(flag), Option::Kind::kFlag, std::move(help)}, field);
}

Option text_option(std::string flag, std::string help, std::string& field, std::vector<std::string> choices) {
  Option option{
      .flag = std::move(flag), .kind = Option::Kind::kText, .help = std::move(help), .choices = std::move(choices)};
  option.get = [&field] { return field.empty() ? Json() : Json(field); };
  option.set = [&field, name = option.flag](const Json& value) {
    field = value.get<std::string>();
    // An empty field means the default, which an empty shell variable must not choose by accident.
    if (field.empty()) refuse(fmt::format("{} is empty: give a value, or leave it out", name));
  };
  return option;
}

Option path_option(std::string flag, std::string help, api::Path& field) {
  Option option{std::move(flag), Option::Kind::kPath, std::move(help)};
  option.get = [&field] { return field.empty() ? Json() : Json(field.string()); };
  option.set = [&field](const Json& value) { field = value.get<std::string>(); };
  return option;
}

Option paths_option(std::string flag, std::string help, std::vector<api::Path>& field) {
  Option option{std::move(flag), Option::Kind::kPaths, std::move(help)};
  option.get = [&field] { return field.empty() ? Json() : paths_json(field); };
  option.set = [&field](const Json& value) { field = paths_from_json(value); };
  return option;
}

Option paths_option(std::string flag, std::string help, std::optional<std::vector<api::Path>>& field) {
  Option option{std::move(flag), Option::Kind::kPaths, std::move(help)};
  option.get = [&field] { return field ? paths_json(*field) : Json(); };
  option.set = [&field](const Json& value) { field = paths_from_json(value); };
  return option;
}

Option weights_option(std::string flag, std::string help, std::optional<api::Weights>& field,
                      std::vector<std::string> names) {
  return with_field({std::move(flag), Option::Kind::kWeights, std::move(help), 0, kLargestWeight, std::move(names)},
                    field);
}

Option required(Option option) {
  option.required = true;
  return option;
}

Options joined(const std::vector<Options>& lists) {
  Options all;
  for (const Options& list : lists) all.insert(all.end(), list.begin(), list.end());
  return all;
}

void check_options(const Options& options) {
  for (const Option& option : options) {
    if (option.given() && option.kind != Option::Kind::kFlag) option.parse(option.words());
  }
}

Json given_options(const Options& options) {
  Json given = Json::object();
  for (const Option& option : options) {
    if (option.given()) given[option.key()] = option.get();
  }
  return given;
}

std::optional<std::string> probably_meant(const std::string& word, const std::vector<std::string>& candidates) {
  return closest_word(word, candidates);
}

}  // namespace shadowline
