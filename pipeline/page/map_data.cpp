#include "pipeline/page/map_data.h"

#include <numeric>
#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "io/images/image_file.h"
#include "io/maps/geotiff.h"
#include "mesh/triangulate.h"
#include "pipeline/stages/placed_stops.h"
#include "pipeline/stages/products.h"
#include "pipeline/support/map_source.h"
#include "pipeline/workspace/standing_vehicle.h"
#include "report/page_data.h"

namespace shadowline {
namespace {

// The columns, or the rows, that hold all of a mask but a few stray cells at each end.
cv::Range main_range(const cv::Mat1b& mask, int summed_axis) {
  constexpr double kStrayShare = 0.002;
  cv::Mat1d sums;
  cv::reduce(mask, sums, summed_axis, cv::REDUCE_SUM, CV_64F);
  std::vector<double> up_to(sums.total());
  std::partial_sum(sums.begin(), sums.end(), up_to.begin());
  const auto first = std::ranges::upper_bound(up_to, kStrayShare * up_to.back());
  const auto last = std::ranges::lower_bound(up_to, (1 - kStrayShare) * up_to.back());
  return {static_cast<int>(first - up_to.begin()), static_cast<int>(last - up_to.begin()) + 1};
}

// Where the page opens.
cv::Rect measured_cells(const Dem& dem) {
  const cv::Mat1b measured = dem.state == kCellMeasured;
  if (cv::countNonZero(measured) == 0) return {{}, dem.grid.size};
  const cv::Range columns = main_range(measured, 0);
  const cv::Range rows = main_range(measured, 1);
  return {columns.start, rows.start, columns.size(), rows.size()};
}

// Those of which anything is known.
cv::Rect described_cells(const Dem& dem, const CostMap& map) {
  const cv::Rect cells = cv::boundingRect(dem.state) | cv::boundingRect(map.zones);
  return cells.empty() ? cv::Rect({}, dem.grid.size) : cells;
}

Json vehicle_data(const std::optional<Survey>& standing) {
  if (!standing) return nullptr;
  const Vec3& place = standing->map_from_vehicle.translation;
  Json json = {{"place", {place.x(), place.y()}}};
  if (const std::optional<Pose2> pose = labelled_pose(standing)) json["heading"] = degrees(pose->heading);
  return json;
}

Json rocks_data(const CostMap& map) {
  Json rocks = Json::array();
  for (const Rock& rock : map.rocks) {
    rocks.push_back({{"x", rock.centre.x()},
                     {"y", rock.centre.y()},
                     {"height", rock.height},
                     {"radius", rock.radius},
                     {"level", rock.level}});
  }
  return rocks;
}

}  // namespace

Json map_data(const WorkDirectory& work, const Dem& dem, const CostMap& map) {
  const Grid& grid = dem.grid;
  const Vec2 unit = grid.metres_per_unit();
  Json json = {{"digest", map_digest(work)},
               {"bounds", bounds_data(grid, {{}, grid.size})},
               {"measured", bounds_data(grid, measured_cells(dem))},
               {"cell", grid.finest()},
               {"sideInCells", kLookSide},
               {"metresPerUnit", {unit.x(), unit.y()}},
               {"heightOrigin", grid.height_origin},
               {"hazards", kHazardNames},
               {"values", value_layers(dem, map, described_cells(dem, map))},
               {"rocks", rocks_data(map)},
               {"vehicle", vehicle_data(load_standing_vehicle(work))}};
  for (const QuickLook& look : quick_looks(dem, map)) {
    write_bytes(work / fmt::format("report/{}.png", look.name), look.png);
    json["layers"].push_back(
        {{"name", look.name}, {"title", look.title}, {"image", look.name + ".png"}, {"legend", look.legend}});
  }
  return json;
}

Json surface_data(const WorkDirectory& work, const Dem& dem) {
  // These keep the page to some megabytes, whatever the size of the site. The side is in pixels.
  constexpr std::size_t kPageTriangles = 300'000;
  constexpr int kPageTextureSide = 2048;
  if (!fs::exists(work / kMeshFile)) return nullptr;
  Mesh mesh = load_mesh(work);
  if (mesh.triangles.size() > kPageTriangles) {
    mesh = triangulate_dem(dem.grid, dem.height, {.max_error = 0, .max_triangles = kPageTriangles});
  }
  Json json = mesh_data(mesh, dem.grid);
  const cv::Mat texture = reduced(load_picture(work, kMeshTextureFile), kPageTextureSide, true);
  json["texture"] = data_uri("image/jpeg", encode_jpeg(brightened(texture)));
  json["photographed"] = !dem.ortho.empty();
  return json;
}

Json detail_data(const WorkDirectory& work, const Box2& area) {
  const cv::Rect cells = area.isEmpty() ? cv::Rect() : read_grid(work / kCostFile).cells_in(area);
  if (cells.empty() || std::max(cells.width, cells.height) > kLookSide) {
    throw InputError("ask for an area on the map, of up to {} cells a side", kLookSide);
  }
  const MapPatch patch = load_map_patch(work, cells);
  Json json = {{"digest", map_digest(work)},
               {"values", value_layers(patch.dem, patch.data.costs, {{}, patch.dem.grid.size})}};
  for (const QuickLook& look : quick_looks(patch.dem, patch.data.costs)) json["layers"][look.name] = look_data(look);
  return json;
}

}  // namespace shadowline
