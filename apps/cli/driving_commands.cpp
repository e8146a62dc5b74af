#include <fmt/format.h>
#include <cmath>

#include "apps/cli/command.h"
#include "apps/cli/ranking_table.h"
#include "pipeline/api/tools.h"

namespace shadowline {
namespace {

void print_plan(const api::PlanResult& plan, const api::Path& file) {
  fmt::print("The path is {:.2f} m long, and costs as much as {:.2f} m of ideal ground. It is written to {}\n",
             plan.length, plan.cost, file.string());
  double reversed = 0;
  for (const api::Segment& segment : plan.segments) reversed += segment.reverse ? segment.length : 0;
  if (reversed > 0) fmt::print("  {:.2f} m of it is driven in reverse\n", reversed);
  if (plan.unseen_length > 0) {
    fmt::print("  {:.2f} m of it is on unseen ground that is taken as safe\n", plan.unseen_length);
  }
  for (const api::Visit& visit : plan.visits) {
    fmt::print("  It visits {}{}\n", visit.name, visit.comment.empty() ? "" : ": " + visit.comment);
  }
}

void print_fix(const api::LocateResult& fix) {
  const auto& covariance = fix.covariance;
  const double position_sigma = std::sqrt(covariance[0][0] + covariance[1][1] + covariance[2][2]);
  fmt::print("The rover is at {:.3f},{:.3f},{:.3f} ± {:.3f} m, ", fix.position[0], fix.position[1], fix.position[2],
             position_sigma);
  if (fix.markers.empty()) {
    fmt::print("from the silhouette, which shows no heading\n");
  } else {
    fmt::print("heading {:.1f} ± {:.1f}°, from {} markers\n", fix.heading, std::sqrt(covariance[5][5]),
               fix.markers.size());
  }
}

// For the command, a drive that gives no list to uplink has no answer.
void print_drive(const api::DriveResult& drive) {
  for (const api::DriveEvent& event : drive.events) {
    fmt::print("{:>7.0f} s  {:<13}{}{}\n", event.time, event.kind, event.detail,
               event.recovery.empty() ? "" : "; recovery: " + event.recovery);
  }
  fmt::print("The guided rover ends {:.3f} m from the goal. By dead reckoning alone it ends {:.3f} m from the goal.\n",
             drive.final_error, drive.dead_reckoning_error);
  if (!drive.arrived) {
    throw api::Error(api::Error::Kind::kNoAnswer, "the drive stopped short: " + drive.events.back().detail);
  }
  if (!drive.no_uplink.empty()) {
    throw api::Error(api::Error::Kind::kNoAnswer, "nothing is written for uplink: " + drive.no_uplink);
  }
}

}  // namespace

Command plan_command() {
  const auto request = std::make_shared<api::PlanRequest>();
  return {.name = "plan",
          .summary = "Plan a safe path to a goal, or a tour of several points",
          .example = "shadowline plan out --from 0,0,90 --to 4,-1.5 -o plan.json --also commands.yaml",
          .options = plan_options(*request),
          .run = [request](const api::Context& context) { print_plan(api::plan(*request, context), request->output); }};
}

Command evaluate_command() {
  const auto request = std::make_shared<api::EvaluateRequest>();
  const auto batch = std::make_shared<std::optional<int>>();
  const auto run = [request, batch](const api::Context& context) {
    if (*batch) {
      evaluate_batch(*request, **batch, context);
    } else {
      print_ranking(api::evaluate(*request, context));
    }
  };
  return {.name = "evaluate",
          .summary = "Simulate sequences of drive commands many times, and rank them by risk",
          .example = "shadowline evaluate out --commands chains.yaml -o ranking --runs 1000",
          .options = joined({evaluate_options(*request), {batch_option(*batch)}}),
          .run = run};
}

Command locate_command() {
  const auto request = std::make_shared<api::LocateRequest>();
  return {.name = "locate",
          .summary = "Find the rover's pose from the lander's images of its LED markers",
          .example = "shadowline locate out frames.csv -o pose.json",
          .options = locate_options(*request),
          .run = [request](const api::Context& context) { print_fix(api::locate(*request, context)); }};
}

Command drive_command() {
  const auto request = std::make_shared<api::DriveRequest>();
  return {.name = "drive",
          .summary = "Rehearse a plan with a simulated rover that is guided by camera images",
          .example = "shadowline drive out --plan plan.json -o rehearsal --seed 3",
          .options = drive_options(*request),
          .run = [request](const api::Context& context) { print_drive(api::drive(*request, context)); }};
}

}  // namespace shadowline
