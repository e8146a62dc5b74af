#include "apps/cli/mission_command.h"

#include <fmt/format.h>

#include <set>

#include "apps/cli/command.h"

namespace shadowline {
namespace {

void print_mission_events(const nlohmann::json& events) {
  // These are the routine of every motion, and stay in the timeline.
  const std::set<std::string> routine = {"planned",  "reached",     "opened",  "mapped",
                                         "waypoint", "loop_closed", "stopped", "done"};
  for (const nlohmann::json& event : events) {
    if (routine.contains(event["event"])) continue;
    fmt::print("{:>7.0f} s  {:<14}{}: {}\n", event["time"].get<double>(), event["event"].get<std::string>(),
               event["source"].get<std::string>(), event["detail"].get<std::string>());
  }
}

}  // namespace

void run_and_print_mission(const MissionRequest& request, const api::Context& context) {
  const nlohmann::json result = rehearse_mission(request, context);
  if (request.check) {
    fmt::print("The files are valid, and the components are connected correctly. Their network is drawn in {}\n",
               (request.output / "network.svg").string());
    return;
  }
  print_mission_events(result["events"]);
  const nlohmann::json& truth = result["truth"];
  const char* what = result["replaced"] ? "The operator's goal, which replaced the mission," : "The mission";
  fmt::print("{} is {} after {:.0f} s and {:.1f} m of driving, {}.\n", what, result["status"].get<std::string>(),
             result["time"].get<double>(), truth["distance"].get<double>(),
             truth["accident"].is_null() ? "with no accident" : "because of an accident");
  for (const auto& [name, object] : truth["objects"].items()) {
    fmt::print("  {}: {}\n", name, object["state"].get<std::string>());
  }
  fmt::print("Its log is in {}\n", (request.output / "mission").string());
  if (!result["maps"].empty()) fmt::print("Open {} to see it\n", (request.output / "report/index.html").string());
  if (result["status"] != "done") {
    // The reason then comes last, also where both streams go to one file.
    std::fflush(stdout);
    throw api::Error(api::Error::Kind::kNoAnswer, "the mission stopped: " + result["reason"].get<std::string>());
  }
}

Command mission_command() {
  const auto request = std::make_shared<MissionRequest>();
  return {.name = "mission",
          .summary = "Simulate a whole autonomous mission, optionally with faults and radio outages",
          .example = "shadowline mission fetch -o fetch --seed 3 --faults faults.yaml",
          .options = mission_options(*request),
          .run = [request](const api::Context& context) { run_and_print_mission(*request, context); }};
}

}  // namespace shadowline
