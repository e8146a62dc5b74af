#include <spdlog/spdlog.h>

#include "core/error.h"
#include "io/presets.h"
#include "pipeline/drive_command.h"
#include "pipeline/evaluation.h"
#include "io/driving/evaluation_files.h"
#include "pipeline/planning.h"
#include "pipeline/simulation.h"
#include "pipeline/stage.h"
#include "planner/grid_search.h"
#include "planner_bridge/drive_commands.h"

namespace shadowline {
namespace {

// Any seed's terrain gets a drive worth showing: from beside the lander to a place about 4 m out, by choice one that
// cannot be reached in a straight line.
std::array<Vec2, 2> choose_drive(const fs::path& root) {
  const Terrain terrain = load_terrain(WorkDirectory(root, WorkDirectory::Access::kRead), false);
  const CostField field{terrain.map().grid, terrain.map().cost};
  std::optional<std::array<Vec2, 2>> best;
  double best_score = 0;
  for (int bearing = 0; bearing < 360; bearing += 10) {
    const Vec2 start = Pose2{Vec2::Zero(), radians(bearing)} * Vec2(1.6, 0),
               goal = Pose2{Vec2::Zero(), radians(bearing + 35)} * Vec2(4, 0);
    const auto path = search_grid(field, field.grid.cell_at(start), field.grid.cell_at(goal));
    int blocked = 0;
    for (int step = 0; step < 20; ++step) {
      blocked += field.usable(field.grid.cell_at(start + (goal - start) * step / 20)) ? 0 : 1;
    }
    const double score = path ? (1 + std::min(blocked, 6)) / path->cost : 0;
    if (score > best_score) std::tie(best_score, best) = std::pair(score, std::array{start, goal});
  }
  if (!best) throw NoAnswer("this seed's terrain has no path out from the lander; try another --seed");
  return *best;
}

void plan_and_drive(const fs::path& root, const Json& seed) {
  const auto [start, goal] = choose_drive(root);
  const std::string& dir = root.string();
  const std::string plan_file = (root / "plan.json").string(), straight = (root / "straight.yaml").string();
  const double heading = heading_of(goal - start);
  const Json plan = make_plan({{"map", dir},
                               {"output", plan_file},
                               {"from", fmt::format("{},{},{}", start.x(), start.y(), degrees(heading))},
                               {"to", fmt::format("{},{}", goal.x(), goal.y())}});
  spdlog::info("{:<9} {:.2f} m in {} segments", "plan", plan["length"].get<double>(), plan["segments"].size());
  const std::string commands =
      commands_text({{start, heading}, {{"straight", {{(goal - start).norm(), 0, radians(2)}}}}});
  Record(root, ".demo-record.json").produce(Json::object(), {"straight.yaml"}, [&] {
    write_bytes(straight, commands);
    return Json::object();
  });
  fmt::print("{}", ranking_table(make_evaluation({{"dir", dir},
                                                  {"commands", Json::array({plan_file, straight})},
                                                  {"output", dir + "/evaluation"},
                                                  {"runs", 100},
                                                  {"seed", seed}})));
  const Json drive = make_drive({{"dir", dir}, {"plan", plan_file}, {"output", dir + "/drive"}, {"seed", seed}});
  spdlog::info("{:<9} {} {:.3f} m from the goal; dead reckoning ends {:.3f} m from it", "drive",
               drive["status"].get<std::string>(), drive["final_error"].get<double>(),
               drive["dead_reckoning_error"].get<double>());
}

void run_demo(const Json& arguments) {
  const fs::path root = path_argument(arguments, "output");
  const auto seed = arguments.value("seed", std::uint64_t{1});
  write_simulated_site(preset_or_file("scenes", "demo"), seed, root / "site");
  run_stages(WorkDirectory(root, {root / "site"}, {{"cell", 0.02}, {"radius", 7.0}, {"safe-radius", 1.2}}),
             {.until = "costmap"});
  plan_and_drive(root, seed);
  run_stages(WorkDirectory(root, WorkDirectory::Access::kWrite), {.quiet_reuse = true});
  fmt::print(
      "\nThe demo simulated a landing site, calibrated the head from its images, and made these in {0}:\n"
      "  report/index.html       everything below on one page: open it in a browser\n"
      "  site/                   the images, and the truth to compare with\n"
      "  calib/calibration.json  how far landing moved the head and its lenses\n"
      "  dem/dem.tif             heights, beside their uncertainty, occlusions and texture\n"
      "  mesh/terrain.glb        the textured mesh\n"
      "  panorama/panorama.png   the mosaic, beside the point cloud\n"
      "  costmap/zones.tif       where the rover may drive\n"
      "  plan.json               a path, ranked against driving straight in evaluation/\n"
      "  drive/                  its rehearsal, guided by images of the rover\n"
      "To plan on it yourself: shadowline serve {0}\n",
      root.string());
}

}  // namespace

Command demo_command() {
  return {"demo",
          "Simulate a site, then do everything on it",
          "shadowline demo -o demo",
          {output_option("The work directory"), seed_option(), threads_option()},
          run_demo};
}

}  // namespace shadowline
