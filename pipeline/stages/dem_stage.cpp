#include "core/call.h"
#include "core/known_values.h"
#include "core/statistics.h"
#include "dem/build_dem.h"
#include "dem/given_heights.h"
#include "dem/ground_check.h"
#include "io/maps/dem_file.h"
#include "pipeline/stages/placed_stops.h"
#include "pipeline/stages/products.h"
#include "pipeline/stages/traverse_dem.h"

namespace shadowline {
namespace {

constexpr const char* kFilledDemFile = "dem/dem_filled.tif";

Options dem_options(api::Settings& settings) {
  const Options of_grid = {
      number_option("--cell", "The DEM's cell size in metres (default: chosen from the cameras' resolution)",
                    settings.cell, 1e-4, 1000),
      number_option("--radius", "Half the side of the square DEM, in metres (default: chosen from the cameras' range)",
                    settings.radius, 0.01, 1e5),
      flag_option("--fill-holes", "Also write dem_filled.tif, in which the gaps are interpolated",
                  settings.fill_holes)};
  return joined({of_grid, anchor_options(settings)});
}

// A grid that is too large is refused before the pairs are matched.
void check_dem_settings(const api::Settings& settings) {
  // The default radius is a whole number of metres.
  constexpr double kSmallestDefaultRadius = 1;
  if (settings.cell) square_grid(*settings.cell, settings.radius.value_or(kSmallestDefaultRadius));
}

Json dem_inputs(const WorkDirectory& work) {
  if (work.is_from_dem()) return {{"--dem", work.ready_dem_content()}, {"the site's metadata", nullptr}};
  Json inputs = {{"--dem", nullptr}, {"the site's metadata", raster_metadata(work)}};
  inputs.update(cloud_inputs(work));
  return inputs;
}

Dem dem_from_views(const WorkDirectory& work) {
  const ViewSource source = load_views(work);
  const double reach = resolvable_radius(source);
  const double radius = work.settings().radius.value_or(work.settings().cell ? reach : radius_for_default_cell(source));
  if (!work.settings().radius && radius < reach) {
    warn("the map ends at {} m, to keep the near views' detail; for the far views too, give --radius {}", radius,
         reach);
  }
  const double cell = work.settings().cell.value_or(resolvable_cell(source, radius));
  const Grid grid = square_grid(cell, radius, source.vehicle_in_map);
  return build_dem(grid, source, load_radiometry(work), {}, progress_of("dem"));
}

Dem dem_from_file(const WorkDirectory& work) {
  work.require_ready_dem();
  const Raster raster = read_dem_file(work.ready_dem());
  return dem_of_heights(raster.grid, raster.values, work.ready_dem().string());
}

void write_filled_dem(const WorkDirectory& work, const Dem& dem) {
  RasterInfo info{.description = "height, with guesses wherever state.tif is 2 or 3",
                  .unit = "m",
                  .metadata = raster_metadata(work),
                  .heights = true};
  info.metadata["HOLES_FILLED"] = "YES";
  write_geotiff(work / kFilledDemFile, fill_holes(dem), dem.grid, info);
}

// What the report says of a DEM.
struct DemFigures {
  Grid grid;
  // By `CellState`.
  std::array<double, 4> areas{};
  // Medians; zero for a DEM without a sigma.
  double sigma = 0;
  double shape_sigma = 0;
  double placing_sigma = 0;

  void add_areas(const cv::Mat1b& states) {
    for (std::size_t state = 0; state < areas.size(); ++state) {
      areas[state] += cv::countNonZero(states == static_cast<double>(state)) * grid.cell_x * grid.cell_y;
    }
  }
};

DemFigures figures_of(const Dem& dem) {
  DemFigures figures{.grid = dem.grid,
                     .sigma = median_of_known(dem.sigma),
                     .shape_sigma = dem.shape_sigma,
                     .placing_sigma = dem.placing_sigma};
  figures.add_areas(dem.state);
  return figures;
}

DemFigures figures_of(const TiledDem& dem) {
  // A prime, so that the sampled cells do not line up.
  constexpr std::size_t kSampleStride = 37;
  DemFigures figures{.grid = dem.grid};
  std::vector<float> sigmas;
  std::vector<float> shape_sigmas;
  std::vector<float> placing_variances;
  for (const auto& [corner, tile] : dem.tiles) {
    const cv::Rect on_grid = (cells_of(corner) & cells_of(dem.grid)) - cells_of(corner).tl();
    if (!on_grid.empty()) figures.add_areas(tile.state(on_grid));
    for (std::size_t index = 0; index < tile.sigma.total(); index += kSampleStride) {
      if (tile.state[0][index] != kCellMeasured) continue;
      sigmas.push_back(tile.sigma[0][index]);
      shape_sigmas.push_back(tile.local_sigma[0][index]);
      placing_variances.push_back(square(sigmas.back()) - square(shape_sigmas.back()));
    }
  }
  figures.sigma = median(sigmas);
  figures.shape_sigma = median(shape_sigmas);
  figures.placing_sigma = std::sqrt(median(placing_variances));
  return figures;
}

void report_figures(const DemFigures& figures, StageReport& report) {
  // In metres. No rover could be driven on such a map, so something is wrong with its input.
  constexpr double kUselessSigma = 0.5;
  const Grid& grid = figures.grid;
  report.figures.update({{"measured_area", figures.areas[kCellMeasured]},
                         {"occluded_area", figures.areas[kCellOccluded]},
                         {"unmatched_area", figures.areas[kCellUnmatched]}});
  report.line = fmt::format("{} × {} cells of {:.4g} m, with heights for {:.1f} m²", grid.size.width, grid.size.height,
                            grid.finest(), figures.areas[kCellMeasured]);
  if (figures.sigma == 0) return;
  report.figures.update({{"median_sigma", figures.sigma},
                         {"shape_sigma", figures.shape_sigma},
                         {"placing_sigma", figures.placing_sigma}});
  report.line += fmt::format("; typical height sigma {:.1f} mm from stereo and {:.1f} mm from camera pose",
                             1000 * figures.shape_sigma, 1000 * figures.placing_sigma);
  if (figures.sigma > kUselessSigma) {
    report.warnings.push_back(fmt::format(
        "the heights are uncertain by {:.1f} m: check the calibration, or use a smaller --radius", figures.sigma));
  }
}

// For a single site or a ready DEM.
Dem make_and_store_dem(const WorkDirectory& work, const std::optional<MapAnchor>& anchor, StageReport& report) {
  Dem dem;
  report.warnings = collect_warnings([&] { dem = work.is_from_dem() ? dem_from_file(work) : dem_from_views(work); });
  if (const auto doubt = work.is_from_dem() ? std::nullopt : question_ground(dem, work.stops()[0])) {
    report.add_fault(*doubt);
  }
  if (anchor) dem.grid = anchor->applied_to(dem.grid);
  store_dem(work, dem);
  return dem;
}

StageReport run_dem(const WorkDirectory& work) {
  const std::optional<MapAnchor> anchor = anchor_of(work.settings());
  StageReport report;
  const DemFigures figures = work.is_traverse() ? figures_of(merge_and_store_stops(work, anchor, report))
                                                : figures_of(make_and_store_dem(work, anchor, report));
  report_figures(figures, report);
  if (figures.areas[kCellMeasured] == 0) {
    report.no_answer =
        work.is_from_dem() ? "the DEM has no heights" : "no matched ground lies on the grid; try a larger --radius";
  }
  if (figures.grid.size.empty()) return report;
  if (work.settings().fill_holes.value_or(false)) write_filled_dem(work, load_dem(work));
  if (anchor) store_anchor(work, *anchor, report);
  return report;
}

bool has_source_of_dem(const WorkDirectory& work) { return work.has_frames() || work.has_ready_dem(); }

std::vector<std::string> dem_stage_products() {
  std::vector<std::string> products = dem_products();
  products.insert(products.end(), {kFilledDemFile, kLevelsFile, kStopsFile, kAnchorFile});
  return products;
}

}  // namespace

const Stage& dem_stage() {
  static const Stage kStage = {
      .about = {.name = "dem",
                .summary = "Build the digital elevation model (DEM), its uncertainty and its orthophoto",
                .example = "shadowline dem out --cell 0.01 --radius 6",
                .options = dem_options},
      .version = 4,
      .needs = {&calib_stage(), &stereo_stage(), &poses_stage()},
      .products = dem_stage_products(),
      .check_settings = check_dem_settings,
      .inputs = dem_inputs,
      .can_be_redone = has_source_of_dem,
      .run = run_dem};
  return kStage;
}

}  // namespace shadowline
