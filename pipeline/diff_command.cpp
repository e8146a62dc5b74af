#include "core/error.h"
#include "core/statistics.h"
#include "io/cameras/calibration_file.h"
#include "io/maps/geotiff.h"
#include "io/maps/layer_files.h"
#include "pipeline/stage.h"

namespace shadowline {
namespace {

constexpr std::array kZoneNames = {"unknown", "green", "orange", "red"};

// A layer's nearest cell for each cell of another grid.
template <typename Value>
cv::Mat_<Value> on_grid(const cv::Mat_<Value>& layer, const Grid& own, const Grid& grid, Value outside) {
  cv::Mat_<Value> result(grid.size);
  for (cv::Point cell; cell.y < result.rows; ++cell.y) {
    for (cell.x = 0; cell.x < result.cols; ++cell.x) {
      const cv::Point source = own.cell_at(own.to_metres(grid.from_metres(grid.centre(cell))));
      result(cell) = own.contains(source) ? layer(source) : outside;
    }
  }
  return result;
}

Json height_change(const WorkDirectory& a, const WorkDirectory& b, const fs::path& folder) {
  const Dem before = read_dem(a.root()), after = read_dem(b.root());
  const Grid& grid = before.grid;
  const cv::Mat1f heights = on_grid(after.height, after.grid, grid, kNan), change = heights - before.height;
  if (!folder.empty()) write_geotiff(folder / "height_change.tif", change, grid, {"B minus A", "m"});
  std::vector<float> sizes;
  for (const float value : change) {
    if (!std::isnan(value)) sizes.push_back(std::abs(value));
  }
  if (sizes.empty()) {
    throw NoAnswer("{} and {} have no measured ground in common", a.root().string(), b.root().string());
  }
  const auto area = [&](const cv::Mat& mask) { return cv::countNonZero(mask) * grid.cell_x * grid.cell_y; };
  Json json = {{"common_area", area(known_mask(change))},
               {"gained_area", area(known_mask(heights) > known_mask(before.height))},
               {"lost_area", area(known_mask(heights) < known_mask(before.height))},
               {"mean", cv::mean(change, known_mask(change))[0]},
               {"median_absolute", median(sizes)},
               {"largest", quantile(sizes, 1)}};
  if (!before.sigma.empty() && !after.sigma.empty()) {
    cv::Mat1f sigma;
    cv::magnitude(before.sigma, on_grid(after.sigma, after.grid, grid, kNan), sigma);
    json["area_beyond_3_sigma"] = area(cv::Mat1f(cv::abs(change) - 3 * sigma) > 0);
  }
  return json;
}

Json zone_change(const WorkDirectory& a, const WorkDirectory& b, const fs::path& folder) {
  const CostMap before = read_cost_map(a.root()), after = read_cost_map(b.root());
  const cv::Mat1b zones = on_grid(after.zones, after.grid, before.grid, std::uint8_t{kZoneUnknown});
  cv::Mat1b change = 10 * before.zones + zones;
  change.setTo(0, zones == before.zones);
  if (!folder.empty()) {
    write_geotiff(folder / "zone_change.tif", change, before.grid,
                  {"ten times A's zone plus B's; 0 for no change", "", 255, true});
  }
  const double cell_area = before.grid.cell_x * before.grid.cell_y;
  Json json = {{"changed_area", cv::countNonZero(change) * cell_area}};
  for (int from = 0; from < std::ssize(kZoneNames); ++from) {
    for (int to = 0; to < std::ssize(kZoneNames); ++to) {
      const int cells = from != to ? cv::countNonZero(change == 10 * from + to) : 0;
      if (cells > 0) json[fmt::format("{}_to_{}", kZoneNames[from], kZoneNames[to])] = cells * cell_area;
    }
  }
  return json;
}

Json calibration_change(const WorkDirectory& a, const WorkDirectory& b, const fs::path& /*folder*/) {
  const Calibration before = read_calibration(a / "calib/calibration.json"),
                    after = read_calibration(b / "calib/calibration.json");
  const auto turn = [](const Pose& one, const Pose& other) {
    return degrees(vector_from_rotation(one.rotation.transpose() * other.rotation).norm());
  };
  Vec3 largest = Vec3::Zero();
  double largest_lens = 0;
  std::size_t common = 0;
  for (const auto& [name, view] : before.views) {
    if (!after.views.contains(name)) continue;
    const StereoCameras &was = view.cameras, &is = after.views.at(name).cameras;
    largest = largest.cwiseMax(Vec3(
        turn(was[kLeft].map_from_camera, is[kLeft].map_from_camera), turn(was.left_from_right(), is.left_from_right()),
        (was[kLeft].map_from_camera.translation - is[kLeft].map_from_camera.translation).norm()));
    for (const int eye : {kLeft, kRight}) {
      const double pixels = largest_difference(was[eye].lens, is[eye].lens);
      if (std::isfinite(pixels)) largest_lens = std::max(largest_lens, pixels);
    }
    ++common;
  }
  return {{"common_views", common},
          {"added_views", after.views.size() - common},
          {"removed_views", before.views.size() - common},
          {"largest_pointing", largest.x()},
          {"largest_stereo_rotation", largest.y()},
          {"largest_center", largest.z()},
          {"largest_lens", largest_lens}};
}

void compare(const Json& arguments) {
  const WorkDirectory a(path_argument(arguments, "a"), WorkDirectory::Access::kRead),
      b(path_argument(arguments, "b"), WorkDirectory::Access::kRead);
  if (a.survey() && b.survey() && a.survey()->metadata != b.survey()->metadata) {
    throw InputError("{} and {} are maps of different rover positions, so their cells are not the same ground",
                     a.root().string(), b.root().string());
  }
  struct Part {
    const char *stage, *name, *units;
    Json (*change)(const WorkDirectory&, const WorkDirectory&, const fs::path&);
  };
  Json json = {{"format", kFileFormat}};
  std::string text;
  for (const Part& part : {Part{"dem", "height", "m, m²", height_change}, Part{"costmap", "zones", "m²", zone_change},
                           Part{"calib", "calibration", "degrees, m, px", calibration_change}}) {
    if (!stage_record(a, part.stage).complete() || !stage_record(b, part.stage).complete()) continue;
    json[part.name] = part.change(a, b, arguments.value("output", ""));
    text += fmt::format("{} ({})\n", part.name, part.units);
    for (const auto& [key, value] : json[part.name].items()) {
      text += fmt::format("  {:<25}{:.5g}\n", key, value.get<double>());
    }
  }
  if (text.empty()) throw NoAnswer("{} and {} have no finished stage in common", a.root().string(), b.root().string());
  fmt::print("{}", arguments.contains("json") ? json.dump(1) + "\n" : text);
}

}  // namespace

Command diff_command() {
  return {"diff",
          "Compare two work directories' heights, zones and calibration",
          "shadowline diff yesterday today -o changes",
          {{.flag = "A", .kind = Kind::kPath, .help = "The earlier work directory", .required = true},
           {.flag = "B", .kind = Kind::kPath, .help = "The later one", .required = true},
           {"-o,--output", Kind::kPath, "Also write the changes as rasters on A's grid into this folder"},
           {"--json", Kind::kFlag, "Print JSON"}},
          compare};
}

}  // namespace shadowline
