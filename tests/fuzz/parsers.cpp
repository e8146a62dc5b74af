// The first letter of an input chooses the reader, and the rest is the file. A reader may only refuse it.
#include <unistd.h>

#include "core/error.h"
#include "io/arms/urdf_file.h"
#include "io/cameras/calibration_file.h"
#include "io/cameras/camera_file.h"
#include "io/cameras/site_file.h"
#include "io/clouds/cloud_file.h"
#include "io/driving/mission_file.h"
#include "io/driving/rover_file.h"
#include "io/images/frame_file.h"
#include "io/labels/label.h"
#include "io/maps/dem_file.h"
#include "io/maps/overlay_file.h"
#include "io/missions/supervised_file.h"
#include "io/objects/objects_file.h"
#include "planner_bridge/drive_commands.h"

namespace shadowline {
namespace {

struct Reader {
  char letter;
  const char* extension;
  void (*read)(const fs::path&);
};

void read_any_mission(const fs::path& file) {
  read_mission(file, [](const Pose2& from, const Vec2& to, std::optional<double> /*heading*/) {
    return Polyline{.corners = {from.position, to}};
  });
}

void read_any_supervised_mission(const fs::path& file) { read_supervised_mission(read_document(file), true); }

void read_any_script(const fs::path& file) { read_operator_script(file, standard_mission(true)); }

void read_any_zones(const fs::path& file) {
  Overlay overlay;
  std::vector<std::string> off_map;
  Grid grid = square_grid(0.1, 2);
  grid.georeference = {.wkt = "+proj=eqc +R=3396190",
                       .transform = {grid.west, grid.cell_x, 0, grid.north, 0, -grid.cell_y}};
  add_overlay(file, false, grid, overlay, off_map);
}

const std::vector<Reader> kReaders = {{'s', ".yaml", [](const fs::path& file) { read_site_file(file); }},
                                      {'t', ".csv",
                                       [](const fs::path& file) {
                                         read_table(file, {"left", "pan"});
                                       }},
                                      {'r', ".yaml", [](const fs::path& file) { read_rover(file.string()); }},
                                      {'c', ".cahvor", [](const fs::path& file) { read_camera_file(file); }},
                                      {'e', ".txt", [](const fs::path& file) { read_camera_file(file); }},
                                      {'o', ".yml", [](const fs::path& file) { read_camera_file(file); }},
                                      {'l', ".img", [](const fs::path& file) { read_labels(file); }},
                                      {'x', ".xml", [](const fs::path& file) { read_labels(file); }},
                                      {'h', ".img", [](const fs::path& file) { read_dem_file(file); }},
                                      {'j', ".json", [](const fs::path& file) { read_labels(file); }},
                                      {'i', ".pgm", [](const fs::path& file) { read_frame({.path = file.string()}); }},
                                      {'k', ".json", [](const fs::path& file) { read_calibration(file); }},
                                      {'d', ".yaml", [](const fs::path& file) { read_commands(file, 1); }},
                                      {'p', ".ply", [](const fs::path& file) { read_cloud(file); }},
                                      {'b', ".yaml", [](const fs::path& file) { read_objects(file); }},
                                      {'u', ".urdf", [](const fs::path& file) { read_urdf(file); }},
                                      {'m', ".yaml", read_any_mission},
                                      {'v', ".yaml", read_any_supervised_mission},
                                      {'g', ".yaml", read_any_script},
                                      {'z', ".geojson", read_any_zones}};

void try_reading(std::string_view input) {
  static const fs::path kFolder = fs::temp_directory_path() / fmt::format("shadowline-fuzz-{}", getpid());
  for (const Reader& reader : kReaders) {
    if (!input.starts_with(reader.letter)) continue;
    const fs::path file = kFolder / (std::string("input") + reader.extension);
    write_bytes(file, input.substr(1));
    try {
      reader.read(file);
    } catch (const InputError&) {
      // This is how a reader refuses.
    }
    fs::remove_all(kFolder);
  }
}

}  // namespace
}  // namespace shadowline

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  shadowline::try_reading({data, size});
  return 0;
}
