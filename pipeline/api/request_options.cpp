#include "pipeline/api/request_options.h"

namespace shadowline {

Option output_option(std::string help, api::Path& field) {
  return required(path_option("-o,--output", std::move(help), field));
}

Option work_directory_option(api::Path& field) { return required(path_option("DIR", "A work directory", field)); }

Option dem_option(api::Path& field) { return path_option("--dem", "A DEM that GDAL reads, instead of DIR", field); }

Option strict_option(bool& field) {
  return flag_option("--strict",
                     "Fail on a skipped view, a left-over or missing file, a zone off the map, or implausible ground",
                     field);
}

Option nodes_option(api::Path& field) {
  return path_option("--nodes", "Share the work among the machines in this file, one ssh login a line", field);
}

Option seed_option(std::optional<std::uint64_t>& field) {
  // Up to here a double holds every whole number, so any JSON reader gets the seed back.
  constexpr double kLargestSeed = 9e15;
  return number_option("--seed", "The same seed gives the same result (default 1)", field, 0, kLargestSeed);
}

Option soil_option(std::string& field) {
  return text_option("--soil", "Soil and gravity: a file, or earth, moon, mars or phobos (default mars)", field);
}

Option matcher_option(std::optional<api::Matcher>& field) {
  return choice_option("--matcher", "How pixels are matched (default semi-global)", field, {"semi-global", "scanline"});
}

Option threads_option(api::Context& context) {
  Option option{"--threads", Option::Kind::kInteger, "The most threads to use (default: one for each core)", 1, 4096};
  option.get = [&context] { return context.threads != 0 ? nlohmann::json(context.threads) : nlohmann::json(); };
  option.set = [&context](const nlohmann::json& value) { context.threads = value.get<int>(); };
  return option;
}

}  // namespace shadowline
