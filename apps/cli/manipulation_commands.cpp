#include <fmt/format.h>

#include "apps/cli/command.h"
#include "pipeline/api/manipulation.h"

namespace shadowline {
namespace {

// As the flags take it.
std::string typed_numbers(const nlohmann::json& numbers, int decimals) {
  return fmt::format("{:.{}f}", fmt::join(numbers.get<std::vector<double>>(), ","), decimals);
}

std::string describe_finding(const nlohmann::json& object) {
  if (!object.contains("position")) return "not found";
  const std::string place = fmt::format("{} ± {:.3f} m, in {} of the views", typed_numbers(object["position"], 3),
                                        object["position_sigma"].get<double>(), object["votes"].get<int>());
  if (object["found"]) {
    return fmt::format("found at {}; its shape explains {:.0f}% of its pixels", place,
                       100 * object["rating"].get<double>());
  }
  const std::string advice = object.contains("look_from") ? "look from " + typed_numbers(object["look_from"], 2)
                                                          : "no nearer place to look from is known";
  return fmt::format("seen only from afar, at {}; {}", place, advice);
}

void print_findings(const nlohmann::json& result) {
  for (const auto& [name, object] : result["objects"].items()) {
    fmt::print("{}: {}\n", name, describe_finding(object));
    for (const nlohmann::json& other : object["other_places"]) {
      if (object["found"] || other["status"] != "other_shape" || !other.contains("rating")) continue;
      fmt::print("  something of its colour at {} has another shape\n", typed_numbers(other["position"], 2));
    }
  }
}

void print_reach(const nlohmann::json& result, const ReachRequest& request) {
  if (request.park) {
    fmt::print("Park at {:.12g}, which `shadowline plan` takes as --to\n",
               fmt::join(result["at"].get<std::vector<double>>(), ","));
  }
  if (result.contains("reachable_area")) {
    fmt::print("{:.2f} m² of ground is within reach. The raster is written to {}\n",
               result["reachable_area"].get<double>(), request.reachable.string());
  }
  if (result.contains("grasp")) {
    const nlohmann::json& grasp = result["grasp"];
    fmt::print("A {} grasp: open to {:.3f} m, close with {:.1f} N, and lift by {:.3f} m\n",
               grasp["type"].get<std::string>(), grasp["opening"].get<double>(), grasp["force"].get<double>(),
               grasp["lift"].get<double>());
  }
  if (!result.contains("trajectory")) return;
  const auto last_row = result["trajectory"].back().get<std::vector<double>>();
  fmt::print("The arm takes {:.1f} s, and ends with its joints at {:.3f}. Its trajectory is written to {}\n",
             last_row[0], fmt::join(last_row.begin() + 1, last_row.end(), ","), request.output.string());
}

}  // namespace

Command find_command() {
  const auto request = std::make_shared<FindRequest>();
  return {.name = "find",
          .summary = "Find painted boxes and cylinders in the images, and estimate their poses",
          .example = "shadowline find out --objects objects.yaml -o found.json",
          .options = find_options(*request),
          .run = [request](const api::Context& context) { print_findings(find_on_map(*request, context)); }};
}

Command reach_command() {
  const auto request = std::make_shared<ReachRequest>();
  return {.name = "reach",
          .summary = "Plan a collision-free arm motion to the ground or to an object",
          .example = "shadowline reach out --arm arm.urdf --at 2,1,0 --to 2.7,1.1 -o arm.json",
          .options = reach_options(*request),
          .run = [request](const api::Context& context) { print_reach(reach_on_map(*request, context), *request); }};
}

}  // namespace shadowline
