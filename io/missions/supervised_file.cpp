#include "io/missions/supervised_file.h"

#include <algorithm>

#include "core/limits.h"
#include "io/driving/start_pose.h"
#include "io/missions/steps.h"
#include "io/objects/objects_file.h"
#include "io/presets.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// In seconds. Each is twenty ticks of the simulated clock, so a longer mission takes minutes to wait out.
constexpr double kLongestMission = 1e6;

std::vector<std::string> action_names(const MissionSpec& mission) {
  std::vector<std::string> names;
  names.reserve(mission.actions.size());
  for (const auto& [name, action] : mission.actions) names.push_back(name);
  return names;
}

CompositionSpec read_composition(const Node& entry) {
  constexpr std::string_view kArrow = "->";
  entry.allow_only_keys({"includes", "connect"});
  CompositionSpec composition;
  for (const Node& included : items_under(entry, "includes")) composition.includes.push_back(term_of(included));
  for (const Node& wire : items_under(entry, "connect")) {
    const std::string& text = wire.text();
    const std::size_t arrow = text.find(kArrow);
    if (arrow == std::string::npos) wire.fail("write a wire as COMPONENT.OUTPUT -> COMPONENT.INPUT");
    const std::string place = place_of_node(wire);
    composition.wires.emplace_back(Term{place, trim(text.substr(0, arrow))},
                                   Term{place, trim(text.substr(arrow + kArrow.size()))});
  }
  return composition;
}

// Actions and tasks may call each other in any order, so all their names are noted first.
void add_definitions(const Node& document, MissionSpec& mission) {
  for (const Node& entry : entries_under(document, "compositions")) {
    mission.compositions[entry.key] = read_composition(entry);
  }
  const std::vector<Node>& actions = entries_under(document, "actions");
  const std::vector<Node>& tasks = entries_under(document, "tasks");
  for (const Node& action : actions) mission.actions[action.key] = {};
  for (const Node& task : tasks) mission.actions[action_of_task(task.key)] = {};
  const std::vector<std::string> names = action_names(mission);
  for (const Node& action : actions) mission.actions[action.key] = read_action(action, names);
  for (const Node& task : tasks) mission.actions[action_of_task(task.key)].body.steps = read_steps(task.items(), names);
}

HeadMount read_head_mount(const Node& head) {
  head.allow_only_keys({"at", "baseline"});
  HeadMount mount;
  if (const Node* at = head.find("at")) {
    mount.position = at->vector();
    at->items()[0].length(-15, 15);
    at->items()[1].length(-15, 15);
    at->items()[2].length(0.1, 15);
  }
  if (const Node* baseline = head.find("baseline")) mount.baseline = baseline->length(0.01, 2);
  return mount;
}

Assembly read_assembly(const Node& node, const std::vector<ObjectModel>& objects) {
  node.allow_only_keys({"base", "slots"});
  const auto model_named = [&](const Node& place, const std::string& name) -> const ObjectModel& {
    const auto model = std::ranges::find(objects, name, &ObjectModel::name);
    if (model == objects.end()) place.fail(fmt::format("there is no object \"{}\"; describe it under objects", name));
    return *model;
  };
  const ObjectModel& base = model_named(node.at("base"), node.at("base").text());
  if (base.solid.kind != Solid::Kind::kBox) node.at("base").fail("the base must be a box");
  Assembly assembly{.base = base.name};
  for (const Node& slot : entries_under(node, "slots")) {
    const Vec2 place(slot.numbers(2).data());
    if ((2 * place.cwiseAbs() - base.solid.size.head<2>()).maxCoeff() > 0 || slot.key == base.name) {
      slot.fail(fmt::format("this slot is not on top of the {}; write [x, y] in metres from its middle", base.name));
    }
    assembly.slots[model_named(slot, slot.key).name] = place;
  }
  return assembly;
}

bool has_supervised_step(const std::vector<Node>& steps) {
  return std::ranges::any_of(steps, [](const Node& step) {
    const auto has = [&](const char* key) { return step.find(key) != nullptr; };
    constexpr std::array kKeys = {"do", "steps", "monitors", "network", "timeout", "retries", "recover", "else"};
    return step.kind == Node::Kind::kScalar || std::ranges::any_of(kKeys, has);
  });
}

OperatorCommand read_operator_command(const Node& entry, const std::vector<std::string>& actions) {
  using Kind = OperatorCommand::Kind;
  entry.allow_only_keys({"at", "after", "send", "retune", "goal"});
  const std::array kinds = {entry.find("send"), entry.find("retune"), entry.find("goal")};
  if (std::ranges::count(kinds, nullptr) != 2) entry.fail("a command has exactly one of send, retune and goal");
  if (entry.find("at") == nullptr && entry.find("after") == nullptr) {
    entry.fail("say when it is sent, with at: SECONDS or after: EVENT");
  }
  OperatorCommand command{.kind = entry.find("goal") != nullptr ? Kind::kGoal : Kind::kRetune,
                          .place = place_of_node(entry),
                          .tunings = read_tunings(entries_under(entry, "retune")),
                          .goal = read_steps(items_under(entry, "goal"), actions)};
  entry.read("at", command.at, 0, kLongestMission);
  if (const Node* after = entry.find("after")) command.after = after->text();
  if (command.kind == Kind::kGoal && command.goal.empty()) entry.fail("the goal has no steps; list some");
  if (const Node* send = entry.find("send")) {
    const auto* name = std::ranges::find(kOperatorCommandNames, lower(send->text()));
    command.kind = static_cast<Kind>(name - kOperatorCommandNames.begin());
    if (command.kind > Kind::kCancel) {
      send->fail(fmt::format("send is \"{}\": write pause, resume or cancel", send->text()));
    }
  }
  return command;
}

}  // namespace

bool needs_supervision(const Node& document) {
  constexpr std::array kKeys = {"components", "compositions", "actions", "head", "time_limit"};
  const auto has_steps = [](const Node& task) {
    return task.kind == Node::Kind::kList && has_supervised_step(task.children);
  };
  return std::ranges::any_of(kKeys, [&](const char* key) { return document.find(key) != nullptr; }) ||
         has_supervised_step(items_under(document, "mission")) ||
         std::ranges::any_of(entries_under(document, "tasks"), has_steps);
}

MissionSpec standard_mission(bool has_arm) {
  MissionSpec mission;
  const fs::path folder = data_folder() / "actions";
  add_definitions(read_document(folder / "driving.yaml"), mission);
  if (has_arm) add_definitions(read_document(folder / "manipulation.yaml"), mission);
  return mission;
}

MissionSpec read_supervised_mission(const Node& stated, bool has_arm) {
  const Node document = made_strict(stated);
  document.allow_only_keys({"format", "rover", "arm", "taught", "start", "head", "objects", "assembly", "time_limit",
                            "components", "compositions", "actions", "tasks", "mission"});
  MissionSpec mission = standard_mission(has_arm);
  mission.start = read_start_pose(document.at("start"));
  if (const Node* head = document.find("head")) mission.head = read_head_mount(*head);
  if (const Node* objects = document.find("objects")) {
    for (const Node& entry : object_entries(*objects)) mission.objects.push_back(object_from_node(entry));
  }
  if (const Node* assembly = document.find("assembly")) mission.assembly = read_assembly(*assembly, mission.objects);
  document.read("time_limit", mission.time_limit, 1, kLongestMission);
  mission.tunings = read_tunings(entries_under(document, "components"));
  add_definitions(document, mission);
  mission.steps = read_steps(document.at("mission").items(), action_names(mission));
  if (mission.steps.empty()) document.at("mission").fail("the mission has no steps; list some");
  return mission;
}

OperatorScript read_operator_script(const fs::path& path, const MissionSpec& mission) {
  const Node document = read_document(path);
  document.allow_only_keys({"format", "delay", "outages", "commands"});
  OperatorScript script;
  document.read("delay", script.delay, 0, kLongestMission);
  for (const Node& outage : items_under(document, "outages")) {
    if (outage.kind != Node::Kind::kList) outage.fail("outages takes a list of times: write [[from, to], [from, to]]");
    const std::vector<double> ends = outage.numbers(2);
    if (!(ends[0] >= 0 && ends[0] < ends[1])) {
      outage.fail("write an outage as [from, to], in seconds from the start, the earlier first");
    }
    script.outages.push_back({ends[0], ends[1]});
  }
  const std::vector<Node>& commands = items_under(document, "commands");
  if (std::ssize(commands) + std::ssize(script.outages) > limits::kChains) {
    document.fail(fmt::format("it has over {} commands and outages; split the mission", limits::kChains));
  }
  for (const Node& entry : commands) script.commands.push_back(read_operator_command(entry, action_names(mission)));
  return script;
}

}  // namespace shadowline
