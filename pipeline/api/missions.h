#pragma once

#include "pipeline/api/option.h"

// The call behind `mission`. Like those of tools.h it is not installed, and throws `api::Error`.
namespace shadowline {

struct MissionRequest {
  // A file, or a preset's name.
  std::string mission;
  // Empty for that of the fetch scenario.
  api::Path scene;
  api::Path faults;
  api::Path operator_script;
  std::string soil;
  std::optional<std::uint64_t> seed;
  // If so, it only checks the files and draws the network.
  bool check = false;
  api::Path output;
};
Options mission_options(MissionRequest& request);
// Returns the content of mission.json, whose keys docs/missions.md lists; null for a check. A mission that stops is a
// result and no error.
nlohmann::json rehearse_mission(const MissionRequest& request, const api::Context& context);

Option operator_option(api::Path& field);

}  // namespace shadowline
