#include "io/presets.h"
#include "pipeline/simulation.h"
#include "pipeline/stage.h"

namespace shadowline {
namespace {

void run_demo(const Json& arguments) {
  const fs::path root = path_argument(arguments, "output");
  write_simulated_site(preset_or_file("scenes", "demo"), arguments.value("seed", std::uint64_t{1}), root / "site");
  const WorkDirectory work(root, {root / "site"}, {{"cell", 0.02}, {"radius", 7.0}, {"safe-radius", 1.2}});
  run_stages(work, {});
  fmt::print("The demo simulated a landing site, calibrated the head from its images, and made these in {}:\n"
             "  site/                   the images, and the truth to compare with\n"
             "  calib/calibration.json  how far landing turned each part of the head\n"
             "  dem/dem.tif             heights, beside their uncertainty, occlusions and texture\n"
             "  mesh/terrain.glb        the textured mesh\n"
             "  panorama/panorama.png   the mosaic, beside the point cloud\n"
             "  costmap/zones.tif       where the rover may drive\n", root.string());
}

}  // namespace

Command demo_command() {
  return {"demo", "Simulate a site, then do everything on it", "shadowline demo -o demo",
          {output_option("The work directory"), seed_option(), threads_option()}, run_demo};
}

}  // namespace shadowline
