#pragma once

#include "pipeline/api/option.h"

namespace shadowline {

// Each list is declared beside the code that uses its request, in pipeline/tasks/, and a stage's in pipeline/stages/.
Options run_options(api::RunRequest& request);
Options update_options(api::UpdateRequest& request);
Options match_options(api::MatchRequest& request);
Options plan_options(api::PlanRequest& request);
Options evaluate_options(api::EvaluateRequest& request);
Options locate_options(api::LocateRequest& request);
Options drive_options(api::DriveRequest& request);
// The part of `evaluate_options` that decides the result, beside the map and the commands.
Options monte_carlo_options(api::EvaluateRequest& request);
// Those of all stages.
Options setting_options(api::Settings& settings);

// What a command needs to know of a stage.
struct StageDescription {
  std::string name;
  std::string summary;
  std::string example;
  // Its share of the settings.
  std::function<Options(api::Settings&)> options = [](api::Settings&) { return Options(); };
  // Whether its command can start a work directory from anyone's DEM.
  bool starts_from_dem = false;
  // Whether it can be done a view at a time, on other machines.
  bool works_by_view = false;
};
// In an order in which they can run.
std::vector<StageDescription> describe_stages();

// Options that several requests share.
Option output_option(std::string help, api::Path& field);
Option work_directory_option(api::Path& field);
Option dem_option(api::Path& field);
Option strict_option(bool& field);
Option nodes_option(api::Path& field);
Option seed_option(std::optional<std::uint64_t>& field);
Option soil_option(std::string& field);
Option matcher_option(std::optional<api::Matcher>& field);
Option threads_option(api::Context& context);
// Typed as X,Y or X,Y,HEADING.
Option place_option(const std::string& flag, std::string help, std::optional<api::Place>& field);

// Two or three numbers with commas between them. A refusal names the flag, and says to write `form`.
std::tuple<double, double, std::optional<double>> parse_place(const std::string& flag, const std::string& text,
                                                              const char* form);
std::string place_text(double x, double y, std::optional<double> third);

constexpr std::uint64_t kDefaultSeed = 1;
constexpr const char* kDefaultSoil = "mars";
constexpr const char* kDefaultRover = "idefix";

inline std::string or_default(const std::string& name, const char* fallback) { return name.empty() ? fallback : name; }

}  // namespace shadowline
