#include "pipeline/support/plan_output.h"

#include "core/call.h"
#include "io/text/strings.h"
#include "pipeline/support/conversions.h"
#include "planner_bridge/drive_commands.h"

namespace shadowline {
namespace {

// The planner counts in the grid's metres, which are true only at the middle of a large map.
void measure_on_ground(const Grid& grid, Plan& plan) {
  // As a share. It is about what a rover's odometry is off by.
  constexpr double kHarmlessError = 0.01;
  if (grid.local_scales.empty()) return;
  double in_grid = 0;
  double on_ground = 0;
  double largest_error = 0;
  for (std::size_t i = 1; i < plan.path.size(); ++i) {
    const double step = (plan.path[i].position - plan.path[i - 1].position).norm();
    const double true_step = grid.ground_length(plan.path[i - 1].position, plan.path[i].position);
    in_grid += step;
    on_ground += true_step;
    if (step > 0) largest_error = std::max(largest_error, std::abs(true_step / step - 1));
  }
  if (in_grid == 0) return;
  plan.length *= on_ground / in_grid;
  plan.unseen_length *= on_ground / in_grid;
  plan.cost *= on_ground / in_grid;
  if (largest_error > kHarmlessError) {
    warn(
        "along this path the map's scale is up to {:.0f}% from that at its middle. The lengths allow for it, but the "
        "choice of route, the headings and the drive commands do not: for those, crop the DEM or reproject it",
        100 * largest_error);
  }
}

}  // namespace

PlanReport report_of_plan(const PlanningMap& map, const api::PlanRequest& request, Tour tour, double tether) {
  const MapFrame& frame = map.frame();
  measure_on_ground(map.grid(), tour.plan);
  const Pose2& start = tour.plan.start;
  const Chains commands{.start = {frame.to_map(start.position), radians(frame.degrees_in_map(start.heading))},
                        .chains = {chain_of(tour.plan.motions, map.rover().wheel_rate, map.rover().track)}};
  return {.tour = std::move(tour),
          .frame = frame,
          .commands = commands,
          .rover = map.rover().name,
          .planner = request.planner == api::Planner::kGrid ? "grid" : "corridor",
          .map_digest = map.digest(),
          .tether = tether};
}

void write_plan_or_commands(const fs::path& path, const PlanReport& report) {
  const std::string extension = lower(path.extension().string());
  if (extension == ".yaml" || extension == ".yml") {
    write_bytes(path, commands_text(report.commands));
  } else {
    write_plan(path, report);
  }
}

api::PlanResult plan_result(const PlanReport& report) {
  const Plan& plan = report.tour.plan;
  const auto point = [&](const Vec2& place) { return to_api(report.frame.to_map(place)); };
  api::PlanResult result{.length = plan.length,
                         .cost = plan.cost,
                         .start = to_api(report.commands.start),
                         .chain = to_api(report.commands.chains[0]),
                         .unreached = report.tour.unreached,
                         .unseen_length = plan.unseen_length,
                         .departure_length = plan.departure ? std::optional(plan.departure->length) : std::nullopt};
  for (const Pose2& pose : plan.path) {
    const api::Point place = point(pose.position);
    result.path.push_back({place.x, place.y, report.frame.degrees_in_map(pose.heading)});
  }
  const std::vector<Vec2>& corners = plan.segments.corners;
  for (std::size_t i = 0; i + 1 < corners.size(); ++i) {
    result.segments.push_back({.from = point(corners[i]),
                               .to = point(corners[i + 1]),
                               .heading = report.frame.degrees_in_map(heading_of(corners[i + 1] - corners[i])),
                               .length = report.frame.grid.ground_length(corners[i], corners[i + 1]),
                               .reverse = plan.segments.is_backward(i)});
  }
  for (const TourVisit& visit : report.tour.visits) {
    result.visits.push_back({visit.name, point(corners[visit.corner]), visit.corner, visit.comment});
  }
  return result;
}

}  // namespace shadowline
