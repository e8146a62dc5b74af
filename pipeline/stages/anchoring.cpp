#include "pipeline/stages/anchoring.h"

#include "core/error.h"

namespace shadowline {
namespace {

// In radians.
double turn_error(const MapAnchor& anchor) {
  // In metres: a third of a pixel of the best orbital images. The fit takes up much of the error of a few points, so
  // their residuals alone would flatter it.
  constexpr double kLeastPickingError = 0.1;
  double error = kLeastPickingError;
  for (const auto& [name, residual] : anchor.residuals) error = std::max(error, residual.head<2>().norm());
  return std::atan2(error, anchor.spread);
}

void report_control(const WorkDirectory& work, const MapAnchor& anchor, StageReport& report) {
  // In metres: a few pixels of the best orbital images. A point that is further off is likely to be another rock.
  constexpr double kLargestResidual = 1;
  // A turn that is less certain than this moves the map's edge by more than its points are off. Nor are a mission's
  // labels ever so far from north.
  constexpr double kLargestTurnError = radians(3);
  const auto& [name, residual] =
      *std::ranges::max_element(anchor.residuals, {}, [](const auto& point) { return point.second.norm(); });
  report.line += fmt::format("; {} control points fit within {:.3f} m, and rotate the map by {:.2f}°",
                             anchor.residuals.size(), residual.norm(), degrees(anchor.turn));
  const std::string file = work.settings().control.string();
  if (residual.norm() > kLargestResidual) {
    report.add_fault(
        fmt::format("{}: the control points do not fit the map, and {} is off by {:.2f} m; {} lists them all", file,
                    name, residual.norm(), kAnchorFile));
  } else if (anchor.residuals.size() > 1 && turn_error(anchor) > kLargestTurnError) {
    report.add_fault(
        fmt::format("{}: the control points are too close together, for how well they fit, to give north; add one "
                    "further away",
                    file));
  } else if (is_of_mission_images(work.stops()[0]) && std::abs(anchor.turn) > kLargestTurnError) {
    report.add_fault(
        fmt::format("{}: the control points put north {:.1f}° from where the labels have it; check the points", file,
                    degrees(anchor.turn)));
  }
}

}  // namespace

Options anchor_options(api::Settings& settings) {
  return {text_option("--crs",
                      "Georeference the map in this coordinate system, such as EPSG:32612; needs --origin or --control",
                      settings.crs),
          text_option("--origin",
                      "Where the map's origin is in --crs, as X,Y or X,Y,Z; the map's y axis is taken as true north",
                      settings.origin),
          path_option("--control",
                      "Instead of --origin, a CSV file of control points: map_x and map_y, and x and y in --crs",
                      settings.control)};
}

std::optional<MapAnchor> anchor_of(const api::Settings& settings) {
  if (settings.crs.empty() && settings.origin.empty() && settings.control.empty()) return {};
  if (settings.crs.empty() || settings.origin.empty() == settings.control.empty()) {
    throw InputError("to put the map on its planet, give --crs with either --origin or --control");
  }
  if (settings.control.empty()) return anchor_at_origin(settings.crs, settings.origin);
  return anchor_by_control(settings.crs, to_path(settings.control));
}

void store_anchor(const WorkDirectory& work, const MapAnchor& anchor, StageReport& report) {
  Json json = to_json(anchor);
  json["crs"] = work.settings().crs;
  write_json(work / kAnchorFile, json);
  if (!anchor.is_in_area_of_use) {
    report.add_fault(fmt::format(
        "the map's origin, {:.10g}, {:.10g}, lies outside the area that --crs is meant for: check that it is "
        "in that system's units, with the easting first",
        anchor.origin.x(), anchor.origin.y()));
  }
  if (!anchor.residuals.empty()) report_control(work, anchor, report);
}

}  // namespace shadowline
