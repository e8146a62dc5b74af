#include <fmt/format.h>

#include "apps/cli/command.h"
#include "apps/cli/console.h"
#include "apps/cli/mission_command.h"
#include "apps/cli/ranking_table.h"
#include "pipeline/api/tools.h"

namespace shadowline {
namespace {

// In metres. The demo's cameras resolve this cell out to this radius, and cannot see the ground within the last.
constexpr double kDemoCell = 0.02;
constexpr double kDemoRadius = 7;
constexpr double kDemoSafeRadius = 1.2;
// Enough to rank two chains, and quick.
constexpr int kDemoRuns = 100;

void plan_and_drive(const api::Path& root, std::uint64_t seed, const api::Context& context) {
  const std::string straight = "straight.yaml";
  const ShowcaseDrive way = prepare_showcase(root, straight, context);
  const api::PlanResult plan = api::plan({.map = root,
                                          .from = api::Place{way.start.x, way.start.y, way.start.heading},
                                          .to = api::Place{way.goal.x, way.goal.y},
                                          .output = root / "plan.json"},
                                         context);
  print_message(fmt::format("{:<9} a path of {:.2f} m", "plan", plan.length));

  print_ranking(api::evaluate({.map = root,
                               .commands = {root / "plan.json", root / straight},
                               .runs = kDemoRuns,
                               .seed = seed,
                               .output = root / "evaluation"},
                              context));

  const api::DriveResult drive =
      api::drive({.directory = root, .plan = root / "plan.json", .seed = seed, .output = root / "drive"}, context);
  print_message(fmt::format(
      "{:<9} the guided rover {} {:.3f} m from the goal; by dead reckoning alone it ends {:.3f} m from the goal",
      "drive", drive.arrived ? "arrived" : "stopped", drive.final_error, drive.dead_reckoning_error));
}

void run_demo(const api::Path& root, std::uint64_t seed, const api::Context& context) {
  simulate_site({.output = root / "site", .seed = seed}, context);
  const api::Settings settings{.cell = kDemoCell, .radius = kDemoRadius, .safe_radius = kDemoSafeRadius};
  api::run({.inputs = {root / "site"}, .output = root, .settings = settings, .until = "costmap"}, context);
  plan_and_drive(root, seed, context);
  // The report comes last, so that it shows the plan and the drive.
  finish_quietly(root, context);
  fmt::print(
      "\nThe demo simulated a landing site, calibrated the head from its images, and made these in {0}:\n"
      "  report/index.html       everything below on one page: open it in a browser\n"
      "  site/                   the images, and the truth to compare with\n"
      "  calib/calibration.json  how far landing moved the head and its lenses\n"
      "  dem/dem.tif             the heights; their uncertainty and the orthophoto are in the same folder\n"
      "  mesh/terrain.glb        the textured mesh\n"
      "  panorama/panorama.png   the mosaic; the point cloud is in the same folder\n"
      "  costmap/zones.tif       where the rover may drive\n"
      "  plan.json               a safe path\n"
      "  evaluation/             the risk of that path, and of driving straight to the goal\n"
      "  drive/                  a simulated drive along the path, guided by the lander's cameras\n"
      "To plan on it yourself: shadowline serve {0}\n",
      root.string());
}

}  // namespace

Command demo_command() {
  struct Arguments {
    api::Path output;
    std::optional<std::uint64_t> seed;
    std::string scenario;
  };
  const auto arguments = std::make_shared<Arguments>();
  const auto run = [arguments](const api::Context& context) {
    if (arguments->scenario == "fetch") {
      return run_and_print_mission({.mission = "fetch", .seed = arguments->seed, .output = arguments->output}, context);
    }
    run_demo(arguments->output, arguments->seed.value_or(kDefaultSeed), context);
  };
  return {.name = "demo",
          .summary = "Simulate a landing site, map it, then plan, evaluate and rehearse a drive",
          .example = "shadowline demo -o demo",
          .options = {output_option("The folder for the simulated site and all results", arguments->output),
                      seed_option(arguments->seed),
                      text_option("--scenario",
                                  "lander (the default): a lander maps a site and guides a rover. fetch: a rover "
                                  "explores a site and assembles the objects that it finds",
                                  arguments->scenario, {"lander", "fetch"})},
          .run = run};
}

}  // namespace shadowline
