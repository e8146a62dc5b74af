#include "pipeline/support/mission_files.h"

#include "core/call.h"
#include "io/maps/geotiff.h"
#include "io/missions/mission_results.h"
#include "io/missions/supervised_file.h"
#include "io/simulation/faults_file.h"
#include "pipeline/stages/products.h"
#include "pipeline/stages/staleness.h"
#include "pipeline/workspace/record.h"
#include "pipeline/workspace/results.h"
#include "report/arm_drawing.h"
#include "report/network_diagram.h"
#include "report/page_data.h"
#include "report/quick_looks.h"

namespace shadowline {

Option operator_option(api::Path& field) {
  return path_option("--operator", "A YAML file of the operator's commands, and the radio link's delay and outages",
                     field);
}

MissionFaults read_faults_if_given(const fs::path& path) {
  return path.empty() ? MissionFaults() : read_mission_faults(path);
}

OperatorScript read_script_if_given(const fs::path& path, const MissionSpec& mission) {
  return path.empty() ? OperatorScript() : read_operator_script(path, mission);
}

MissionSpec read_mission_for_map(const Node& document, const Rover& rover) {
  for (const char* key : {"arm", "taught", "objects", "assembly"}) {
    if (const Node* node = document.find(key)) {
      node->fail(fmt::format(
          "a work directory's map has no objects to handle: take out {}, or run this file with `shadowline mission`",
          key));
    }
  }
  if (const Node* named = document.find("rover"); named != nullptr && named->text() != rover.name) {
    warn("{}:{}: the drive is rehearsed with the work directory's rover, {}", named->file, named->line, rover.name);
  }
  return read_supervised_mission(document, /*has_arm=*/false);
}

void write_mission(const fs::path& folder, const Json& settings, const MissionLog& log) {
  std::vector<std::string> products = {"mission.json", "timeline.csv", kMissionNetworkFile, kMissionDemFile};
  for (std::size_t index = 0; index < kMostMapSnapshots; ++index) products.push_back(map_picture_name(index));
  Record(folder, ".mission-record.json").produce(settings, products, [&] {
    for (std::size_t index = 0; index < log.maps.size(); ++index) {
      write_bytes(folder / map_picture_name(index), zone_look(log.maps[index].zones).png);
    }
    if (!log.maps.empty()) {
      write_geotiff(
          folder / kMissionDemFile, log.dem.height, log.dem.grid,
          {.description = "height over the rover's start, as the rover mapped it", .unit = "m", .heights = true});
    }
    write_bytes(folder / kMissionNetworkFile, network_svg(log.network));
    write_bytes(folder / "timeline.csv", timeline_csv(log.timeline));
    write_json(folder / "mission.json", mission_json(log));
    return Json::object();
  });
}

void store_mission(const WorkDirectory& work, const fs::path& folder, const MissionLog& log) {
  Json content = mission_json(log);
  content["map"] = map_digest(work);
  content["motion"] = motion_drawing(log.recording);
  content["network"] = data_uri("image/svg+xml", network_svg(log.network));
  for (std::size_t index = 0; index < log.maps.size(); ++index) {
    const QuickLook look = zone_look(log.maps[index].zones);
    content["maps"][index]["picture"] = data_uri("image/png", look.png);
    content["legend"] = look.legend;
  }
  store_result(work, "mission", folder, content);
}

}  // namespace shadowline
