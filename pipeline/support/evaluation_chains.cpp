#include "pipeline/support/evaluation_chains.h"

#include "core/call.h"
#include "core/error.h"
#include "core/limits.h"
#include "evaluator/rules.h"
#include "io/text/document.h"
#include "pipeline/support/conversions.h"
#include "planner_bridge/drive_commands.h"

namespace shadowline {
namespace {

constexpr const char* kChainsInMemory = "the request's chains";

bool same_start(const Pose2& first, const Pose2& second) {
  // In the map's units and in radians: what a file's decimals round away.
  constexpr double kRounding = 1e-6;
  return (first.position - second.position).norm() <= kRounding &&
         std::abs(wrap_angle(first.heading - second.heading)) <= kRounding;
}

void warn_if_planned_elsewhere(const fs::path& file, const std::string& map_digest) {
  const Node document = read_document(file);
  if (const Node* map = document.find("map"); map != nullptr && map->scalar != map_digest) {
    warn("{}: it was planned on another or an older map", file.string());
  }
}

Chains chains_in_memory(const api::EvaluateRequest& request, const Rover& rover) {
  if (request.chains.size() > limits::kChains) {
    throw InputError("{}: there are over {}", kChainsInMemory, limits::kChains);
  }
  if (!request.start) throw InputError("{}: they have no start; give its x, y and heading as `start`", kChainsInMemory);
  Chains chains{.start = from_api(*request.start)};
  for (const api::Chain& chain : request.chains) chains.chains.push_back(from_api(chain, rover.wheel_rate));
  return chains;
}

}  // namespace

Chains gather_chains(const api::EvaluateRequest& request, const Rover& rover, const Rules& rules,
                     const std::string& map_digest) {
  Chains all;
  const auto add = [&](const std::string& source, const Chains& some) {
    if (all.chains.empty()) all.start = some.start;
    if (!same_start(some.start, all.start)) {
      throw InputError("{}: it starts at another pose than {}; chains are compared from one start", source,
                       first_chain_source(request));
    }
    std::vector<std::string> broken;
    for (Chain chain : some.chains) {
      const auto has_its_name = [&](const Chain& other) { return other.name == chain.name; };
      while (std::any_of(all.chains.begin(), all.chains.end(), has_its_name)) {
        chain.name += fmt::format(" ({})", all.chains.size() + 1);
      }
      for (const std::string& line : broken_rules(chain, rover, rules)) broken.push_back(line);
      all.chains.push_back(chain);
    }
    if (!broken.empty()) {
      throw InputError("{}: these break the movement rules; change them, or give other --rules:\n  {}", source,
                       fmt::join(broken, "\n  "));
    }
  };
  for (const api::Path& file : request.commands) add(file.string(), read_commands(file.string(), rover.wheel_rate));
  if (!request.chains.empty()) add(kChainsInMemory, chains_in_memory(request, rover));
  if (all.chains.empty()) throw InputError("there is nothing to evaluate; give files of commands, or chains");
  for (const api::Path& file : request.commands) warn_if_planned_elsewhere(file.string(), map_digest);
  return all;
}

std::string first_chain_source(const api::EvaluateRequest& request) {
  return request.commands.empty() ? kChainsInMemory : request.commands[0].string();
}

}  // namespace shadowline
