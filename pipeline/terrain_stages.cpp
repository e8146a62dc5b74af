// The stages that turn matched views into terrain: dem, mesh and panorama.
#include <opencv2/imgproc.hpp>

#include "core/error.h"
#include "core/statistics.h"
#include "dem/build_dem.h"
#include "dem/panorama.h"
#include "io/maps/geotiff.h"
#include "io/images/image_file.h"
#include "io/meshes/mesh_file.h"
#include "mesh/triangulate.h"
#include "pipeline/console.h"
#include "io/maps/layer_files.h"
#include "pipeline/stereo_stage.h"

namespace shadowline {
namespace {

Dem dem_from_views(const WorkDirectory& work) {
  const ViewSource source = matched_views(work).source;
  const double radius = work.settings().value("radius", resolvable_radius(source));
  return build_dem(square_grid(work.settings().value("cell", resolvable_cell(source, radius)), radius), source, {},
                   show_progress("dem"));
}

Dem dem_from_file(const fs::path& file) {
  const Raster raster = read_raster(file);
  Dem dem{.grid = raster.grid, .height = raster.values, .state = cv::Mat1b(raster.grid.size, kCellUnmatched)};
  if (std::min(dem.height.rows, dem.height.cols) < 3) {
    throw InputError("{}: a DEM needs at least 3 × 3 cells", file.string());
  }
  const cv::Mat1b finite = cv::abs(dem.height) < 1e30;
  dem.height.setTo(kNan, ~finite);
  dem.state.setTo(kCellMeasured, finite);
  return dem;
}

Json run_dem(const WorkDirectory& work) {
  const Dem dem = work.survey() ? dem_from_views(work) : dem_from_file(path_argument(work.settings(), "dem"));
  const Metadata metadata = work.survey() ? work.survey()->metadata : Metadata();
  write_dem(work.root(), dem, metadata);
  if (work.settings().contains("fill-holes")) {
    RasterInfo info{"height, with guesses wherever state.tif is 2 or 3", "m", {}, false, metadata};
    info.metadata["HOLES_FILLED"] = "YES";
    write_geotiff(work / "dem/dem_filled.tif", fill_holes(dem), dem.grid, info);
  }
  const auto area = [&](CellState state) {
    return cv::countNonZero(dem.state == state) * dem.grid.cell_x * dem.grid.cell_y;
  };
  std::vector<float> sigmas;
  for (std::size_t cell = 0; cell < dem.sigma.total(); cell += dem.sigma.total() / 100'000 + 1) {
    if (!std::isnan(dem.sigma[0][cell])) sigmas.push_back(dem.sigma[0][cell]);
  }
  Json details = {
      {"measured_area", area(kCellMeasured)},
      {"occluded_area", area(kCellOccluded)},
      {"unmatched_area", area(kCellUnmatched)},
  };
  std::string line = fmt::format("{} × {} cells of {:.4g} m, {:.1f} m² measured", dem.grid.size.width,
                                 dem.grid.size.height, dem.grid.finest(), area(kCellMeasured));
  if (!sigmas.empty()) {
    details["median_sigma"] = median(sigmas);
    details["shape_sigma"] = dem.shape_sigma;
    details["placing_sigma"] = dem.placing_sigma;
    line += fmt::format("; the shape is typically good to {:.1f} mm, and its placing (height and tilt) to {:.1f} mm",
                        1000 * dem.shape_sigma, 1000 * dem.placing_sigma);
  }
  details["line"] = line;
  if (median(sigmas) > 0.5) {
    details["warnings"] = {fmt::format(
        "the heights are uncertain by {:.1f} m: check the calibration, or use a smaller --radius", median(sigmas))};
  }
  if (area(kCellMeasured) == 0) {
    details["no_answer"] =
        work.survey() ? "no matched ground lies on the grid; try a larger --radius" : "the DEM has no heights";
  }
  return details;
}

// Viewers blend neighbouring texels, so the colour is carried a little way into the holes, which no triangle covers.
cv::Mat mesh_texture(const Dem& dem) {
  if (dem.ortho.empty()) return cv::Mat1b(dem.grid.size, 160);
  cv::Mat spread;
  cv::dilate(dem.ortho, spread, cv::Mat1b(5, 5, 1));
  dem.ortho.copyTo(spread, dem.state == kCellMeasured);
  return spread;
}

Json run_mesh(const WorkDirectory& work) {
  const Dem dem = read_dem(work.root());
  MeshOptions options;
  options.max_error = work.settings().value("max-error", options.max_error);
  options.max_triangles = work.settings().value("max-triangles", options.max_triangles);
  Mesh mesh;
  const TexturedMesh model{mesh, dem.grid, mesh_texture(dem)};
  std::string texture;
  parallel_for(2, [&](int which) {
    if (which == 0) mesh = triangulate_dem(dem.grid, dem.height, options);
    if (which == 1) texture = encode_png(model.texture);
  });
  if (mesh.triangles.empty()) {
    return {{"line", "no triangles"}, {"warnings", {"no mesh was made: no three measured cells lie together"}}};
  }
  parallel_for(4, [&](int which) {
    if (which == 0) write_obj(work / "mesh/terrain.obj", model, "texture.png");
    if (which == 1) write_glb(work / "mesh/terrain.glb", model, texture);
    if (which == 2) write_ply(work / "mesh/terrain.ply", model);
    if (which == 3) write_bytes(work / "mesh/texture.png", texture);
  });
  Json details = {
      {"line", fmt::format("{} triangles, within {:.1f} mm of the DEM", mesh.triangles.size(), 1000 * mesh.max_error)}};
  if (mesh.max_error > options.max_error + 1e-6) {
    details["warnings"] = {"the mesh reached --max-triangles before --max-error"};
  }
  return details;
}

Json run_panorama(const WorkDirectory& work) {
  constexpr double kCloudPoints = 2e6;
  const ViewSource source = matched_views(work).source;
  const Panorama panorama = build_panorama(source, show_progress("panorama"));
  std::vector<ColouredPoint> cloud;
  parallel_for(2, [&](int which) {
    if (which == 0) write_png(work / "panorama/panorama.png", panorama.image);
    if (which == 1) {
      cloud = build_point_cloud(source, work.settings().value("radius", resolvable_radius(source)), kCloudPoints);
    }
  });
  write_ply(work / "panorama/points.ply", cloud);
  write_json(work / "panorama/panorama.json", {{"viewpoint", to_json(panorama.viewpoint)},
                                               {"first_heading", degrees(panorama.first_heading)},
                                               {"top_elevation", degrees(panorama.top_elevation)},
                                               {"pixels_per_degree", radians(panorama.pixels_per_radian)}});
  return {{"line", fmt::format("{} × {} pixels, and a cloud of {} points", panorama.image.cols, panorama.image.rows,
                               cloud.size())}};
}

Json dem_inputs(const WorkDirectory& work) {
  return {{"--dem", work.setting_content("dem")},
          {"the site's metadata", work.survey() ? Json(work.survey()->metadata) : Json()}};
}

}  // namespace

Stage dem_stage() {
  std::vector<std::string> products = dem_products();
  products.emplace_back("dem/dem_filled.tif");
  return {
      .name = "dem",
      .summary = "Build the DEM, its uncertainty and its texture",
      .example = "shadowline dem out --cell 0.01 --radius 6",
      .needs = {"calib", "stereo"},
      .options = {{"--cell", Kind::kNumber, "The DEM's cell in metres (default: what the cameras resolve)", 1e-4, 1000},
                  {"--radius", Kind::kNumber,
                   "How far the DEM reaches each way, in metres (default: as far as is useful)", 0.01, 1e5},
                  {"--fill-holes", Kind::kFlag, "Also write dem_filled.tif, with guesses where nothing was measured"}},
      .products = products,
      .inputs = dem_inputs,
      .run = run_dem};
}

Stage mesh_stage() {
  return {
      .name = "mesh",
      .summary = "Triangulate the DEM into a textured mesh",
      .example = "shadowline mesh out --max-error 0.005",
      .needs = {"dem"},
      .options = {{"--max-error", Kind::kNumber,
                   "How far the mesh may be from a measured cell, in metres (default 0.01)", 0, 1e4},
                  {"--max-triangles", Kind::kInteger, "The mesh's budget (default 1000000)", 100, 5e7}},
      .products = {"mesh/terrain.glb", "mesh/terrain.obj", "mesh/terrain.mtl", "mesh/terrain.ply", "mesh/texture.png"},
      .run = run_mesh};
}

Stage panorama_stage() {
  return {.name = "panorama",
          .summary = "Make the panorama mosaic and the point cloud",
          .example = "shadowline panorama out",
          .needs = {"calib", "stereo"},
          .products = {"panorama/panorama.png", "panorama/panorama.json", "panorama/points.ply"},
          .inputs =
              [](const WorkDirectory& work) {
                return Json{{"--radius", work.setting_content("radius")}};
              },
          .run = run_panorama};
}

}  // namespace shadowline
