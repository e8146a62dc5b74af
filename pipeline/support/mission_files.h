#pragma once

#include "core/types/mission_log.h"
#include "core/types/mission_site.h"
#include "io/text/document.h"
#include "pipeline/api/missions.h"
#include "pipeline/workspace/work_directory.h"

// What `mission` and `drive` both read and write of a supervised mission.
namespace shadowline {

// Within the output.
constexpr const char* kMissionFolder = "mission";
// Within that: the rover's last map.
constexpr const char* kMissionDemFile = "dem.tif";
constexpr const char* kMissionNetworkFile = "network.svg";

// For an empty path, these give no faults and a silent operator.
MissionFaults read_faults_if_given(const fs::path& path);
OperatorScript read_script_if_given(const fs::path& path, const MissionSpec& mission);

// For a work directory's own rover, which only drives.
MissionSpec read_mission_for_map(const Node& document, const Rover& rover);

// `settings` are those that it was run with.
void write_mission(const fs::path& folder, const Json& settings, const MissionLog& log);
// For the report.
void store_mission(const WorkDirectory& work, const fs::path& folder, const MissionLog& log);

}  // namespace shadowline
