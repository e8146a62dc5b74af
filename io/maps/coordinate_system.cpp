#include "io/maps/coordinate_system.h"

#include <cpl_conv.h>
#include <ogr_spatialref.h>

#include "core/error.h"

namespace shadowline {
namespace {

// A scale that is off by less is taken as true. It changes a slope by under 0.15°, and a map that is projected for its
// own region keeps its square cells.
constexpr double kNegligibleScaleError = 5e-3;

// Returns, at each point, the ground's metres for one of the system's units along x and y, as the columns of a matrix.
std::vector<Eigen::Matrix<double, 3, 2>> ground_per_unit(const CoordinateSystem& system,
                                                         const std::vector<Vec2>& points) {
  // As an angle at the body's centre. Over this the scale is constant, and rounding does not show yet.
  constexpr double kStepAngle = 1e-6;
  const double step = system.is_geographic()
                          ? degrees(kStepAngle)
                          : kStepAngle * system.equatorial_radius() / system.metres_per_linear_unit();
  std::vector<Vec2> ends;
  for (const Vec2& point : points) {
    ends.insert(ends.end(),
                {point - Vec2(step, 0), point + Vec2(step, 0), point - Vec2(0, step), point + Vec2(0, step)});
  }
  const std::vector<Vec3> ground = system.on_body(ends);
  std::vector<Eigen::Matrix<double, 3, 2>> derivatives(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    derivatives[i] << (ground[4 * i + 1] - ground[4 * i]) / (2 * step),
        (ground[4 * i + 3] - ground[4 * i + 2]) / (2 * step);
  }
  return derivatives;
}

// As `Grid::local_scales` has them. A node that is off the body gets the middle's scale.
cv::Mat3d local_scales_of(const CoordinateSystem& system, const Grid& grid) {
  // Between so many nodes, even the scale of a whole planet's map is straight to a part in a thousand.
  constexpr int kNodesPerSide = 33;
  // At a pole a cell has no width, and its sides meet.
  constexpr double kLeastScale = 1e-3;
  constexpr double kLargestCosine = 0.999;
  std::vector<Vec2> nodes;
  for (int row = 0; row < kNodesPerSide; ++row) {
    for (int column = 0; column < kNodesPerSide; ++column) {
      const Vec2 in_cells = Vec2(column * grid.size.width, row * grid.size.height) / (kNodesPerSide - 1);
      nodes.push_back(grid.from_metres(grid.centre(in_cells.x() - 0.5, in_cells.y() - 0.5)));
    }
  }
  const cv::Vec3d uniform(1, 1, 0);
  cv::Mat3d scales(kNodesPerSide, kNodesPerSide, uniform);
  auto scale = scales.begin();
  for (const auto& derivative : ground_per_unit(system, nodes)) {
    const Vec2 lengths = derivative.colwise().norm().transpose().cwiseQuotient(grid.metres_per_unit());
    const double cosine = derivative.col(0).normalized().dot(derivative.col(1).normalized());
    if (derivative.allFinite()) {
      *scale = {std::max(lengths.x(), kLeastScale), std::max(lengths.y(), kLeastScale),
                std::clamp(cosine, -kLargestCosine, kLargestCosine)};
    }
    ++scale;
  }
  const bool varies = cv::norm(cv::Mat(scales - cv::Scalar(uniform)), cv::NORM_INF) > kNegligibleScaleError;
  return varies ? scales : cv::Mat3d();
}

}  // namespace

CoordinateSystem::CoordinateSystem(OGRSpatialReference* owned)
    : system_(owned, OGRSpatialReference::DestroySpatialReference) {
  system_->SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
}

CoordinateSystem::CoordinateSystem(const std::string& text) : CoordinateSystem(new OGRSpatialReference()) {
  // The limitations keep the text from naming a file or an address.
  const auto* limitations = OGRSpatialReference::SET_FROM_USER_INPUT_LIMITATIONS_get();
  if (!text.empty() && system_->SetFromUserInput(text.c_str(), limitations) != OGRERR_NONE) system_->Clear();
}

bool CoordinateSystem::is_geographic() const { return system_->IsGeographic() != 0; }
bool CoordinateSystem::is_projected() const { return system_->IsProjected() != 0; }
double CoordinateSystem::equatorial_radius() const { return system_->GetSemiMajor(); }

double CoordinateSystem::metres_per_linear_unit() const {
  return system_->IsEmpty() || is_geographic() ? 1 : system_->GetLinearUnits();
}

std::string CoordinateSystem::vertical_unit() const {
  const char* name = nullptr;
  if (system_->IsCompound() != 0) system_->GetTargetLinearUnits("VERT_CS", &name);
  return name != nullptr ? name : "";
}

CoordinateSystem CoordinateSystem::geographic() const {
  OGRSpatialReference* geographic = is_projected() ? system_->CloneGeogCS() : nullptr;
  return geographic != nullptr ? CoordinateSystem(geographic) : *this;
}

// Hotine's oblique Mercator is the one projection that GeoTIFF holds whose axes can have any direction.
std::optional<CoordinateSystem> CoordinateSystem::local_projection(const Vec2& origin, double turn) const {
  // In degrees: the direction of its line of true scale. Any serves for a map this small, but for due north or east.
  constexpr double kAzimuth = 45;
  // In metres.
  constexpr double kOriginTolerance = 1e-3;
  // In metres. Nearer to a pole, PROJ's inverse of the projection breaks down.
  constexpr double kNearestPole = 25;
  const Vec3 place = on_body({origin})[0];
  if (!place.allFinite() || place.head<2>().norm() < kNearestPole) return {};
  const double latitude = std::atan2(place.z(), (1 - system_->GetSquaredEccentricity()) * place.head<2>().norm());
  // On planets longitudes often run westward, and then the projection wants the other sign.
  for (const double sign : {1, -1}) {
    const CoordinateSystem local(new OGRSpatialReference());
    local.system_->SetProjCS("Shadowline site map");
    local.system_->CopyGeogCSFrom(system_.get());
    local.system_->SetHOMAC(degrees(latitude), sign * degrees(std::atan2(place.y(), place.x())), kAzimuth,
                            degrees(wrap_angle(radians(kAzimuth) + turn)), 1, 0, 0);
    if (convert({origin}, local)[0].norm() < kOriginTolerance) return local;
  }
  return {};
}

bool CoordinateSystem::is_meant_for(const Vec2& point) const {
  // In degrees. A zone is often used a little beyond its edge.
  constexpr double kMargin = 1;
  double west = 0;
  double south = 0;
  double east = 0;
  double north = 0;
  // An area that is not known has bounds of -1000.
  if (!system_->GetAreaOfUse(&west, &south, &east, &north, nullptr) || south < -90) return true;
  const Vec3 place = on_body({point})[0];
  const double latitude = degrees(std::asin(place.normalized().z()));
  const double width = east >= west ? east - west : east - west + 360;
  // The area's longitudes are from Greenwich, whatever the system's own meridian is.
  const double longitude = std::atan2(place.y(), place.x()) + radians(system_->GetPrimeMeridian());
  const double from_middle = degrees(wrap_angle(longitude - radians(west + width / 2)));
  return latitude > south - kMargin && latitude < north + kMargin && std::abs(from_middle) < width / 2 + kMargin;
}

std::string CoordinateSystem::wkt() const {
  char* text = nullptr;
  system_->exportToWkt(&text);
  std::string result = text != nullptr ? text : "";
  CPLFree(text);
  return result;
}

std::vector<Vec2> CoordinateSystem::convert(std::vector<Vec2> points, const CoordinateSystem& target) const {
  if (system_ == target.system_) return points;
  const std::unique_ptr<OGRCoordinateTransformation, void (*)(OGRCoordinateTransformation*)> conversion(
      OGRCreateCoordinateTransformation(system_.get(), target.system_.get()), OGRCoordinateTransformation::DestroyCT);
  for (Vec2& point : points) {
    const bool converted = conversion && conversion->Transform(1, &point.x(), &point.y()) != 0;
    if (!converted || !point.allFinite()) point.setConstant(kNan);
  }
  return points;
}

std::vector<Vec3> CoordinateSystem::on_body(const std::vector<Vec2>& points) const {
  const CoordinateSystem angles = geographic();
  const OGRSpatialReference& system = *angles.system_;
  // GDAL puts the longitude first only if it runs eastward, and on planets it often runs westward.
  OGRAxisOrientation first_axis = OAO_East;
  if (is_projected()) system.GetAxis(nullptr, std::abs(system.GetDataAxisToSRSAxisMapping().at(0)) - 1, &first_axis);
  const int latitude_index = first_axis == OAO_North || first_axis == OAO_South ? 0 : 1;
  const double e_squared = system.GetSquaredEccentricity();
  const double radians_per_unit = system.GetAngularUnits();
  const double radius = system.GetSemiMajor();
  std::vector<Vec3> places;
  places.reserve(points.size());
  for (const Vec2& point : convert(points, angles)) {
    const double latitude = radians_per_unit * point[latitude_index];
    const double longitude = radians_per_unit * point[1 - latitude_index];
    // The radius of curvature in the prime vertical.
    const double normal = radius / std::sqrt(1 - e_squared * square(std::sin(latitude)));
    places.emplace_back(normal * std::cos(latitude) * std::cos(longitude),
                        normal * std::cos(latitude) * std::sin(longitude),
                        normal * (1 - e_squared) * std::sin(latitude));
  }
  return places;
}

Grid grid_on_ground(cv::Size size, Georeference where, const std::string& file) {
  const CoordinateSystem system(where.wkt);
  const auto [west, cell_x, row_skew, north, column_skew, row_step] = where.transform;
  const Vec2 middle(west + cell_x * size.width / 2, north + row_step * size.height / 2);
  Vec2 metres_per_unit = Vec2::Constant(system.metres_per_linear_unit());
  if (system.lies_on_a_body()) {
    const Vec2 on_ground = ground_per_unit(system, {middle})[0].colwise().norm();
    const bool past_pole = system.is_geographic() && std::abs(middle.y()) >= 90;
    if (past_pole || !on_ground.allFinite() || !(on_ground.minCoeff() > 0)) {
      throw InputError(
          "{}: its middle, at {:g}, {:g}, is nowhere in its coordinate system; set the right one with gdal_edit.py "
          "-a_srs",
          file, middle.x(), middle.y());
    }
    const Vec2 scale = on_ground.cwiseQuotient(metres_per_unit);
    const bool is_true = (scale - Vec2::Ones()).lpNorm<Eigen::Infinity>() <= kNegligibleScaleError;
    if (!is_true) metres_per_unit = on_ground;
    if (!is_true && system.is_projected()) where.projection_scale = scale;
  }
  Grid grid{.size = size,
            .west = west * metres_per_unit.x(),
            .north = north * metres_per_unit.y(),
            .cell_x = cell_x * metres_per_unit.x(),
            .cell_y = -row_step * metres_per_unit.y(),
            .georeference = where};
  if (system.lies_on_a_body()) grid.local_scales = local_scales_of(system, grid);
  return grid;
}

}  // namespace shadowline
