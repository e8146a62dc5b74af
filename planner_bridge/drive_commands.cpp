#include "planner_bridge/drive_commands.h"

#include <fmt/format.h>

#include "core/limits.h"
#include "io/text/document.h"
#include "io/text/json.h"

namespace shadowline {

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
  const Node &start = root.at("start"), &listed = root.at("chains");
  start.allow_only_keys({"x", "y", "heading"});
  Chains result{{{start.at("x").number(), start.at("y").number()}}, {}};
  start.read_angle("heading", result.start.heading, -720, 720);
  if (listed.kind != Node::Kind::kMap || listed.children.empty() || listed.children.size() > limits::kChains) {
    listed.fail(fmt::format("chains must hold 1 to {} names, each with its list of commands", limits::kChains));
  }
  for (const Node& entry : listed.children) {
    if (entry.items().empty() || entry.items().size() > limits::kCommands) {
      entry.fail(fmt::format("{} must have 1 to {} commands", entry.key, limits::kCommands));
    }
    Chain& chain = result.chains.emplace_back(Chain{entry.key, {}});
    for (const Node& item : entry.items()) {
      item.allow_only_keys({"delta_position", "delta_heading", "wheel_rate"});
      DriveCommand& command = chain.commands.emplace_back(DriveCommand{0, 0, wheel_rate});
      item.read("delta_position", command.delta_position, -1000, 1000);
      item.read_angle("delta_heading", command.delta_heading, -3600, 3600);
      item.read_angle("wheel_rate", command.wheel_rate, 0.001, 3600);
    }
  }
  return result;
}

}  // namespace shadowline
