#include "io/maps/dem_file.h"

#include "core/call.h"
#include "core/error.h"
#include "core/known_values.h"
#include "core/limits.h"
#include "core/statistics.h"
#include "io/maps/coordinate_system.h"
#include "io/maps/fillers.h"
#include "io/maps/raster_file.h"
#include "io/text/strings.h"
#include "io/text/units.h"

namespace shadowline {
namespace {

constexpr const char* kHowToStateUnit = "state the unit with gdal_edit.py -units";

double metres_per_height_unit(const RasterFile& file, const std::string& name) {
  if (const std::string unit = file.unit(); !unit.empty()) {
    if (const std::optional<double> metres = metres_per_length_unit(unit)) return *metres;
    warn("{}: its values are in \"{}\", which is no known unit of length, and are taken as metres; is it a DEM?", name,
         unit);
    return 1;
  }
  // The kinds of foot differ by far less than this many metres.
  constexpr double kSameFoot = 1e-4;
  const double of_grid = CoordinateSystem::of(file.grid()).metres_per_linear_unit();
  if (of_grid == 1) return 1;
  // Maps in feet have heights in feet, but maps in kilometres have them in metres.
  const bool in_feet = std::abs(of_grid - kMetresPerFoot) < kSameFoot;
  warn("{}: its grid is {}, and its heights have no unit, so they are taken as {}; {}", name,
       in_feet ? "in feet" : "not in metres", in_feet ? "feet" : "metres", kHowToStateUnit);
  return in_feet ? of_grid : 1;
}

// The median of the rise for each metre, between heights `apart` cells apart. Zero if there are none.
double median_rise(const Raster& dem, int apart) {
  // So many rows and columns fix a median well enough.
  constexpr int kSamplesPerSide = 300;
  const cv::Mat1f& heights = dem.values;
  std::vector<double> rises;
  for (int y = apart; y < heights.rows; y += heights.rows / kSamplesPerSide + 1) {
    for (int x = apart; x < heights.cols; x += heights.cols / kSamplesPerSide + 1) {
      const double rise = std::hypot((heights(y, x) - heights(y, x - apart)) / dem.grid.cell_x,
                                     (heights(y, x) - heights(y - apart, x)) / dem.grid.cell_y);
      if (!std::isnan(rise)) rises.push_back(rise / apart);
    }
  }
  return median(rises);
}

// Where heights are whole numbers most neighbours are equal, so the rise is also taken over a quarter of the map.
double typical_steepness(const Raster& dem) {
  const int quarter = std::max(std::min(dem.values.rows, dem.values.cols) / 4, 1);
  return std::max(median_rise(dem, 1), median_rise(dem, quarter));
}

// Whether a grid that names no body could be one of longitudes and latitudes.
bool could_be_in_degrees(const Grid& grid) {
  // In degrees: coarser than this, a DEM would show no steep ground.
  constexpr double kCoarsestCell = 0.1;
  const Vec2 far_corner = grid.centre(grid.size.width - 1, grid.size.height - 1);
  return !CoordinateSystem::of(grid).lies_on_a_body() && grid.cell_x < kCoarsestCell &&
         std::max(std::abs(grid.west), std::abs(far_corner.x())) <= 360 &&
         std::max(std::abs(grid.north), std::abs(far_corner.y())) <= 90;
}

// Half of a map is never steeper. A wrong unit gives far more.
constexpr double kSteepestGround = radians(80);

void refuse_impossible_shape(const Raster& dem, double steepness, const std::string& name) {
  double lowest = 0;
  double highest = 0;
  cv::minMaxLoc(dem.values, &lowest, &highest, nullptr, nullptr, known_mask(dem.values));
  if (std::atan(steepness) <= kSteepestGround && highest - lowest <= limits::kRelief) return;
  const std::string advice = could_be_in_degrees(dem.grid)
                                 ? "if its grid is in degrees, give it a coordinate system with gdal_edit.py -a_srs; "
                                   "if its heights are not in metres, "
                                 : "check its cell size and its no-data value, or ";
  throw InputError(
      "{}: no ground has this shape: it is {:.3g} m wide and {:.3g} m high, and typically {:.0f}° steep; {}{}", name,
      dem.grid.size.width * dem.grid.cell_x, highest - lowest, degrees(std::atan(steepness)), advice, kHowToStateUnit);
}

// Very flat ground on a grid in degrees still has a possible shape.
void question_tiny_cells(const Grid& grid, const std::string& name) {
  // In metres. It is finer than any DEM to drive on, and coarser than three seconds of arc.
  constexpr double kFinestUsualCell = 0.001;
  if (!could_be_in_degrees(grid) || grid.cell_x >= kFinestUsualCell) return;
  warn(
      "{}: its cells are taken as {:.2g} mm wide; if they are in degrees, give it a coordinate system with "
      "gdal_edit.py -a_srs",
      name, 1000 * grid.cell_x);
}

// Heights in kilometres make all ground look flat and safe. Only radii can be recognised as such.
void question_radii_in_kilometres(const Raster& dem, double steepness, const std::string& name) {
  // A thousandth of the slope of the steepest ground.
  constexpr double kFlattenedSteepness = 1e-3;
  // As a share: the bodies' radii vary by less.
  constexpr double kRadiusTolerance = 0.01;
  const CoordinateSystem system = CoordinateSystem::of(dem.grid);
  if (!system.lies_on_a_body() || steepness > kFlattenedSteepness) return;
  const double typical = dem.grid.height_origin + median_of_known(dem.values);
  if (std::abs(1000 * typical / system.equatorial_radius() - 1) < kRadiusTolerance) {
    warn("{}: its heights are taken as metres, but look like radii in kilometres, and then every slope is wrong; {}",
         name, kHowToStateUnit);
  }
}

void warn_of_coarse_floats(double typical_stored, double metres_per_step, const std::string& name) {
  // In metres. It is below any rover's step.
  constexpr double kHarmlessStep = 0.01;
  const auto size = static_cast<float>(std::abs(typical_stored));
  const double step = (std::nextafter(size, kInfinity) - size) * metres_per_step;
  if (step > kHarmlessStep) {
    warn(
        "{}: it stores 32-bit floats, which at its heights are {:.2g} m apart, so lower rocks are lost; get it as "
        "doubles, or with an offset",
        name, step);
  }
}

// Viewers leave overviews and statistics beside a raster, and users delete them freely.
bool is_only_for_display(const fs::path& sidecar) {
  const std::string name = lower(sidecar.string());
  if (!name.ends_with(".aux.xml")) return name.ends_with(".ovr");
  const std::string text = lower(read_text(sidecar));
  constexpr std::array kMeaningful = {"unit", "nodata", "<srs", "<geotransform", "<scale", "<offset", "alpha"};
  return std::ranges::none_of(kMeaningful, [&](const char* word) { return contains(text, word); });
}

}  // namespace

Raster read_dem_file(const fs::path& path) {
  const std::string& name = path.string();
  const RasterFile file(path);
  if (file.dataset().picture_channels() == 3 && GDALGetRasterDataType(file.dataset().first_band()) == GDT_Byte) {
    warn("{}: it looks like a colour picture, and its first band is taken as heights; is it the DEM?", name);
  }
  const double unit = metres_per_height_unit(file, name);
  const double gain = unit * file.scale();
  const double shift = unit * file.offset();
  if (!std::isfinite(gain + shift) || gain == 0) {
    throw InputError("{}: its scale is {} and its offset {}; correct them", name, file.scale(), file.offset());
  }

  // The stored numbers show the fillers, and roughly where the heights lie.
  Raster dem{.grid = file.grid(), .values = file.read(1, 0)};
  const std::vector<Filler> fillers =
      remove_fillers(dem.values, std::abs(gain), std::max(dem.grid.cell_x, dem.grid.cell_y));
  const double typical_stored = median_of_known(dem.values);
  if (file.stores_single_floats()) warn_of_coarse_floats(typical_stored, std::abs(gain), name);
  dem.grid.height_origin = height_origin_near(gain * typical_stored + shift);
  if (gain != 1 || shift != 0 || dem.grid.height_origin != 0) {
    const cv::Mat1b unknown = ~known_mask(dem.values);
    dem.values.release();
    dem.values = file.read(gain, shift - dem.grid.height_origin);
    dem.values.setTo(kNan, unknown);
  }

  const double steepness = typical_steepness(dem);
  refuse_impossible_shape(dem, steepness, name);
  question_tiny_cells(dem.grid, name);
  for (const Filler& filler : fillers) {
    warn(
        "{0}: {1} cells hold {2:g}, which is no height, so they are taken as unknown; declare it with gdal_edit.py "
        "-a_nodata {2:g}",
        name, filler.cells, filler.value);
  }
  if (file.unit().empty()) question_radii_in_kilometres(dem, steepness, name);
  return dem;
}

bool is_impossibly_steep(const Raster& dem) { return std::atan(typical_steepness(dem)) > kSteepestGround; }

std::vector<std::string> files_of_dem(const fs::path& path) {
  std::vector<std::string> files = {path.string()};
  for (const fs::path& file : files_of_dataset(open_dataset(path))) {
    if (!fs::equivalent(file, path) && !is_only_for_display(file)) files.push_back(file.string());
  }
  return files;
}

}  // namespace shadowline
