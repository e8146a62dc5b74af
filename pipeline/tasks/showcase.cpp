#include "planner/showcase.h"
#include "core/error.h"
#include "pipeline/api/tools.h"
#include "pipeline/support/api_call.h"
#include "pipeline/support/conversions.h"
#include "pipeline/support/map_source.h"
#include "pipeline/workspace/record.h"
#include "planner_bridge/drive_commands.h"

namespace shadowline {
namespace {

ShowcaseDrive choose_and_write_showcase(const WorkDirectory& work, const std::string& straight) {
  const MapData map = load_map_data(work, /*with_mesh=*/false);
  const Vec2 vehicle = work.stops().at(0).map_from_vehicle.translation.head<2>();
  const Terrain terrain = map.terrain();
  const auto ends = choose_showcase_drive({{map.costs.grid, map.costs.cost}, map.rover, &terrain}, vehicle);
  if (!ends) throw NoAnswer("this seed's terrain has no path out from the lander; try another --seed");
  const Vec2 way = (*ends)[1] - (*ends)[0];
  const Pose2 start{(*ends)[0], heading_of(way)};
  const Chain chain{"straight", {{.delta_position = way.norm(), .wheel_rate = map.rover.wheel_rate}}};
  Record(work.root(), ".demo-record.json").produce(Json::object(), {straight}, [&] {
    write_bytes(work / straight, commands_text({start, {chain}}));
    return Json::object();
  });
  return {to_api(start), to_api((*ends)[1])};
}

}  // namespace

ShowcaseDrive prepare_showcase(const api::Path& directory, const std::string& straight, const api::Context& context) {
  return result_of_call(context, [&] {
    return choose_and_write_showcase(WorkDirectory(to_path(directory), WorkDirectory::Access::kRead), straight);
  });
}

}  // namespace shadowline
