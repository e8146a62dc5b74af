#include "core/call.h"
#include "core/known_values.h"
#include "dem/build_dem.h"
#include "dem/given_heights.h"
#include "dem/ground_check.h"
#include "io/maps/dem_file.h"
#include "pipeline/stages/products.h"

namespace shadowline {
namespace {

constexpr const char* kFilledDemFile = "dem/dem_filled.tif";

Options dem_options(api::Settings& settings) {
  return {number_option("--cell", "The DEM's cell in metres (default: what the cameras resolve)", settings.cell, 1e-4,
                        1000),
          number_option("--radius", "How far the DEM reaches each way, in metres (default: as far as is useful)",
                        settings.radius, 0.01, 1e5),
          flag_option("--fill-holes", "Also write dem_filled.tif, with guesses where nothing was measured",
                      settings.fill_holes)};
}

// A grid that is too large is refused before the pairs are matched.
void check_dem_settings(const api::Settings& settings) {
  // The default radius is a whole number of metres.
  constexpr double kSmallestDefaultRadius = 1;
  if (settings.cell) square_grid(*settings.cell, settings.radius.value_or(kSmallestDefaultRadius));
}

Json dem_inputs(const WorkDirectory& work) {
  if (work.survey()) return {{"--dem", nullptr}, {"the site's metadata", work.survey()->metadata}};
  return {{"--dem", work.ready_dem_content()}, {"the site's metadata", nullptr}};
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

void report_uncertainty(const Dem& dem, StageReport& report) {
  // In metres. No rover could be driven on such a map, so something is wrong with its input.
  constexpr double kUselessSigma = 0.5;
  const float sigma = median_of_known(dem.sigma);
  if (sigma == 0) return;
  report.figures.update(
      {{"median_sigma", sigma}, {"shape_sigma", dem.shape_sigma}, {"placing_sigma", dem.placing_sigma}});
  report.line +=
      fmt::format("; the shape is typically good to {:.1f} mm, and its placing (height and tilt) to {:.1f} mm",
                  1000 * dem.shape_sigma, 1000 * dem.placing_sigma);
  if (sigma > kUselessSigma) {
    report.warnings.push_back(
        fmt::format("the heights are uncertain by {:.1f} m: check the calibration, or use a smaller --radius", sigma));
  }
}

StageReport run_dem(const WorkDirectory& work) {
  Dem dem;
  StageReport report;
  report.warnings = collect_warnings([&] { dem = work.survey() ? dem_from_views(work) : dem_from_file(work); });
  if (const auto doubt = work.survey() ? question_ground(dem, *work.survey()) : std::nullopt) report.add_fault(*doubt);
  store_dem(work, dem);
  if (work.settings().fill_holes.value_or(false)) write_filled_dem(work, dem);

  const auto area = [&](CellState state) {
    return cv::countNonZero(dem.state == state) * dem.grid.cell_x * dem.grid.cell_y;
  };
  const double measured = area(kCellMeasured);
  report.figures = {
      {"measured_area", measured}, {"occluded_area", area(kCellOccluded)}, {"unmatched_area", area(kCellUnmatched)}};
  report.line = fmt::format("{} × {} cells of {:.4g} m, {:.1f} m² measured", dem.grid.size.width, dem.grid.size.height,
                            dem.grid.finest(), measured);
  report_uncertainty(dem, report);
  if (measured == 0) {
    report.no_answer =
        work.survey() ? "no matched ground lies on the grid; try a larger --radius" : "the DEM has no heights";
  }
  return report;
}

bool has_source_of_dem(const WorkDirectory& work) { return work.has_frames() || work.has_ready_dem(); }

std::vector<std::string> dem_stage_products() {
  std::vector<std::string> products = dem_products();
  products.emplace_back(kFilledDemFile);
  return products;
}

}  // namespace

const Stage& dem_stage() {
  static const Stage kStage = {.about = {.name = "dem",
                                         .summary = "Build the DEM, its uncertainty and its texture",
                                         .example = "shadowline dem out --cell 0.01 --radius 6",
                                         .options = dem_options},
                               .version = 3,
                               .needs = {&calib_stage(), &stereo_stage()},
                               .products = dem_stage_products(),
                               .check_settings = check_dem_settings,
                               .inputs = dem_inputs,
                               .can_be_redone = has_source_of_dem,
                               .run = run_dem};
  return kStage;
}

}  // namespace shadowline
