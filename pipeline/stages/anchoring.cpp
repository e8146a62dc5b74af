#include "pipeline/stages/anchoring.h"

#include "core/error.h"

namespace shadowline {

Options anchor_options(api::Settings& settings) {
  return {text_option("--crs", "Put the map on its planet: the coordinate system of --origin or --control, such as EPSG:32612", settings.crs),
          text_option("--origin", "Where the map's origin is in --crs, as X,Y or X,Y,Z; its y axis is true north", settings.origin),
          path_option("--control", "Instead of --origin, a CSV file of points with map_x, map_y, and x, y in --crs", settings.control)};
}

std::optional<MapAnchor> anchor_of(const api::Settings& settings) {
  if (settings.crs.empty() && settings.origin.empty() && settings.control.empty()) return {};
  if (settings.crs.empty() || settings.origin.empty() == settings.control.empty()) {
    throw InputError("to put the map on its planet, give --crs with either --origin or --control");
  }
  if (settings.control.empty()) return anchor_at_origin(settings.crs, settings.origin);
  return anchor_by_control(settings.crs, to_path(settings.control));
}

void store_anchor(const WorkDirectory& work, const MapAnchor& anchor, double cell, StageReport& report) {
  // In metres: a few pixels of the best orbital images. A point that is further off is likely to be another rock.
  constexpr double kLargestResidual = 1;
  Json json = to_json(anchor);
  json["crs"] = work.settings().crs;
  write_json(work / kAnchorFile, json);
  if (anchor.residuals.empty()) return;
  const auto& [name, residual] = *std::ranges::max_element(anchor.residuals, {}, [](const auto& point) { return point.second.norm(); });
  report.line += fmt::format("; {} control points fit within {:.3f} m", anchor.residuals.size(), residual.norm());
  if (residual.norm() <= std::max(kLargestResidual, cell)) return;
  report.add_fault(fmt::format("{}: the control points do not fit the map, and {} is off by {:.2f} m; {} lists them all",
                               work.settings().control.string(), name, residual.norm(), kAnchorFile));
}

}  // namespace shadowline
