#include "planner_bridge/drive_commands.h"

#include <fmt/format.h>

#include "core/limits.h"
#include "io/driving/start_pose.h"
#include "io/text/json.h"

namespace shadowline {
namespace {

// These bounds are far beyond any real command, and catch wrong units. The movement rules set the real limits.

// In degrees.
constexpr double kLargestTurn = 3600;
// In metres.
constexpr double kLongestDrive = 1000;
// In degrees a second, as in a rover's file.
constexpr double kLowestWheelRate = 0.001;
constexpr double kHighestWheelRate = 3600;

Chain read_chain(const Node& entry, double wheel_rate) {
  if (entry.items().empty() || entry.items().size() > limits::kCommands) {
    entry.fail(fmt::format("{} must have 1 to {} commands", entry.key, limits::kCommands));
  }
  Chain chain{.name = entry.key};
  for (const Node& item : entry.items()) {
    item.allow_only_keys({"delta_position", "delta_heading", "wheel_rate"});
    DriveCommand command{.wheel_rate = wheel_rate};
    item.read("delta_position", command.delta_position, -kLongestDrive, kLongestDrive);
    item.read_angle("delta_heading", command.delta_heading, -kLargestTurn, kLargestTurn);
    item.read_angle("wheel_rate", command.wheel_rate, kLowestWheelRate, kHighestWheelRate);
    chain.commands.push_back(command);
  }
  return chain;
}

}  // namespace

std::string commands_text(const Chains& chains) {
  std::string text = fmt::format("format: 1\nstart: {{x: {:.12g}, y: {:.12g}, heading: {:.6f}}}\nchains:\n",
                                 chains.start.position.x(), chains.start.position.y(), degrees(chains.start.heading));
  for (const Chain& chain : chains.chains) {
    text += fmt::format("  {}:{}\n", Json(chain.name).dump(), chain.commands.empty() ? " []" : "");
    for (const DriveCommand& command : chain.commands) {
      text += fmt::format("    - {{delta_position: {:.6f}, delta_heading: {:.6f}, wheel_rate: {:.6g}}}\n",
                          command.delta_position, degrees(command.delta_heading), degrees(command.wheel_rate));
    }
  }
  return text;
}

Chains read_commands(const fs::path& path, double wheel_rate) {
  const Node document = read_document(path);
  const bool is_plan = document.find("segments") != nullptr;
  const Node& root = is_plan ? document.at("commands") : document;
  root.allow_keys({"format", "start", "chains"});
  const Node& start = root.at("start");
  const Node& listed = root.at("chains");
  Chains result{.start = read_start_pose(start)};
  if (listed.kind != Node::Kind::kMap || listed.children.empty() || listed.children.size() > limits::kChains) {
    listed.fail(fmt::format("chains must hold 1 to {} names, each with its list of commands", limits::kChains));
  }
  for (const Node& entry : listed.children) result.chains.push_back(read_chain(entry, wheel_rate));
  return result;
}

}  // namespace shadowline
