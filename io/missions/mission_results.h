#pragma once

#include "core/types/mission_log.h"
#include "io/text/json.h"

namespace shadowline {

// The content of mission.json and timeline.csv.
Json mission_json(const MissionLog& log);
std::string timeline_csv(const Timeline& timeline);

// Of the picture of a snapshot, within the mission's folder.
std::string map_picture_name(std::size_t index);

}  // namespace shadowline
