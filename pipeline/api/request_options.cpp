#include "pipeline/api/request_options.h"

#include <fmt/format.h>

#include "core/geometry.h"
#include "core/limits.h"
#include "io/text/strings.h"

namespace shadowline {

Option output_option(std::string help, api::Path& field) {
  return required(path_option("-o,--output", std::move(help), field));
}

Option work_directory_option(api::Path& field) {
  return required(path_option("DIR", "A work directory, as made by `shadowline run`", field));
}

Option dem_option(api::Path& field) {
  return path_option("--dem", "Instead of DIR, start from this DEM file, such as a GeoTIFF", field);
}

Option strict_option(bool& field) {
  return flag_option("--strict",
                     "Treat serious warnings as errors, such as a skipped pair, a missing file or implausible ground",
                     field);
}

Option nodes_option(api::Path& field) {
  return path_option("--nodes", "Share the work among the machines in this file, one ssh login a line", field);
}

Option seed_option(std::optional<std::uint64_t>& field) {
  // Up to here a double holds every whole number, so any JSON reader gets the seed back.
  constexpr double kLargestSeed = 9e15;
  return number_option("--seed", "The random seed; the same seed gives the same result (default 1)", field, 0,
                       kLargestSeed);
}

Option soil_option(std::string& field) {
  return text_option("--soil", "Soil and gravity: a file, or earth, moon, mars or phobos (default mars)", field);
}

Option matcher_option(std::optional<api::Matcher>& field) {
  return choice_option("--matcher", "The stereo matching method (default semi-global)", field,
                       {"semi-global", "scanline"});
}

Option threads_option(api::Context& context) {
  Option option{"--threads", Option::Kind::kInteger, "The most threads to use (default: one for each core)", 1, 4096};
  option.get = [&context] { return context.threads != 0 ? nlohmann::json(context.threads) : nlohmann::json(); };
  option.set = [&context](const nlohmann::json& value) { context.threads = value.get<int>(); };
  return option;
}

std::tuple<double, double, std::optional<double>> parse_place(const std::string& flag, const std::string& text,
                                                              const char* form) {
  std::vector<double> numbers;
  for (const std::string& word : split(text, ",")) numbers.push_back(parse_number(word).value_or(kNan));
  const auto is_sound = [](double number) { return std::abs(number) < limits::kCoordinate; };
  if (numbers.size() < 2 || numbers.size() > 3 || !std::all_of(numbers.begin(), numbers.end(), is_sound)) {
    throw api::Error(api::Error::Kind::kBadInput, fmt::format("{} is \"{}\": write {}", flag, text, form));
  }
  return {numbers[0], numbers[1], numbers.size() == 3 ? std::optional(numbers[2]) : std::nullopt};
}

std::string place_text(double x, double y, std::optional<double> third) {
  return fmt::format("{},{}{}", x, y, third ? fmt::format(",{}", *third) : "");
}

Option place_option(const std::string& flag, std::string help, std::optional<api::Place>& field) {
  Option option{flag, Option::Kind::kText, std::move(help)};
  option.get = [&field] {
    return field ? nlohmann::json(place_text(field->x, field->y, field->heading)) : nlohmann::json();
  };
  option.set = [&field, flag](const nlohmann::json& value) {
    const auto [x, y, heading] = parse_place(flag, value, "X,Y or X,Y,HEADING, such as 1.5,-2,90");
    field = api::Place{x, y, heading};
  };
  return option;
}

}  // namespace shadowline
