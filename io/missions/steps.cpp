#include "io/missions/steps.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "io/text/strings.h"

namespace shadowline {
namespace {

// In seconds: four months.
constexpr double kLongestStep = 1e7;
constexpr int kMostRetries = 100;
constexpr std::string_view kTaskPrefix = "task ";

MonitorSpec read_monitor(const Node& entry) {
  using Kind = MonitorSpec::Kind;
  if (const Node* port = entry.find("reports")) {
    entry.allow_only_keys({"reports"});
    return {.kind = Kind::kReports, .port = term_of(*port)};
  }
  // In the order of `Kind`.
  constexpr std::array kConditions = {"inside", "above", "still"};
  const auto* condition =
      std::ranges::find_if(kConditions, [&](const char* key) { return entry.find(key) != nullptr; });
  if (condition == kConditions.end()) entry.fail("a monitor has one of inside, above, still and reports");
  MonitorSpec monitor{.kind = static_cast<Kind>(condition - kConditions.begin()),
                      .port = term_of(entry.at(*condition))};
  const char* threshold = monitor.kind == Kind::kAbove ? "level" : "tolerance";
  entry.allow_only_keys({*condition, threshold, "for", "succeeds", "fails"});
  monitor.threshold = monitor.kind == Kind::kAbove ? entry.at(threshold).number() : entry.at(threshold).number(0, 1e6);
  entry.read("for", monitor.seconds, 0, kLongestStep);
  monitor.is_success = entry.find("succeeds") != nullptr;
  if (monitor.is_success == (entry.find("fails") != nullptr)) {
    entry.fail("a monitor names its event with either succeeds or fails");
  }
  monitor.event = entry.at(monitor.is_success ? "succeeds" : "fails").text();
  return monitor;
}

class StepReader {
 public:
  explicit StepReader(const std::vector<std::string>& actions) : actions_(actions) {}

  std::vector<StepSpec> steps(const std::vector<Node>& items) const {
    std::vector<StepSpec> read(items.size());
    std::ranges::transform(items, read.begin(), [&](const Node& item) { return step(item, {}); });
    return read;
  }

  // `further_keys` are those that the caller reads itself.
  StepSpec step(const Node& entry, std::vector<std::string> further_keys) const {
    if (entry.kind == Node::Kind::kScalar) return call(entry, entry.text());
    // Each kind of step, with the keys that only it may have.
    const std::map<std::string, std::vector<std::string>> kinds = {
        {"do", {"with"}}, {"steps", {}},           {"monitors", {"write", "read"}}, {"goto", {}},
        {"task", {}},     {"action", {"seconds"}}, {"visit", {"at_each"}}};
    further_keys.insert(further_keys.end(), {"network", "timeout", "retries", "recover", "else"});
    std::vector<std::string> all_keys = further_keys;
    std::vector<std::string> present;
    for (const auto& [kind, own_keys] : kinds) {
      all_keys.push_back(kind);
      all_keys.insert(all_keys.end(), own_keys.begin(), own_keys.end());
      if (entry.find(kind) != nullptr) present.push_back(kind);
    }
    entry.allow_only_keys(all_keys);
    if (present.size() != 1) entry.fail("a step has exactly one of goto, visit, task, action, do, steps and monitors");
    for (const auto& [kind, own_keys] : kinds) {
      for (const std::string& key : own_keys) {
        if (kind != present[0] && entry.find(key) != nullptr) {
          entry.at(key).fail(fmt::format("{} goes only with {}", key, kind));
        }
      }
    }
    StepSpec spec = body(entry, present[0]);
    spec.place = place_of_node(entry);
    if (const Node* network = entry.find("network")) spec.network = term_of(*network);
    entry.read("timeout", spec.timeout, 0.1, kLongestStep);
    entry.read("retries", spec.retries, 0, kMostRetries);
    spec.recover = steps(items_under(entry, "recover"));
    spec.fallback = steps(items_under(entry, "else"));
    return spec;
  }

 private:
  StepSpec call(const Node& name, const std::string& action) const {
    if (std::ranges::count(actions_, action) > 0) return {.place = place_of_node(name), .call = action};
    const bool is_task = action.starts_with(kTaskPrefix);
    const std::optional<std::string> meant = closest_word(action, actions_);
    name.fail(fmt::format("there is no {} \"{}\"{}", is_task ? "task" : "action for this rover named", name.text(),
                          meant
                              ? fmt::format(": did you mean {}?", *meant)
                              : fmt::format("; define it under {}",
                                            is_task ? "tasks" : "actions, or if it moves an arm, give the rover one")));
  }

  static StepSpec drive_to(const Node& place) {
    const std::size_t count = place.numbers().size();
    if (count != 2 && count != 3) place.fail("write a place as [x, y] or [x, y, heading]");
    return {.place = place_of_node(place), .call = "goto", .arguments = {{"place", term_of(place)}}};
  }

  StepSpec visits(const Node& entry) const {
    StepSpec spec;
    for (const Node& site : entry.at("visit").items()) {
      if (site.kind != Node::Kind::kList) site.fail("visit takes a list of places: write [[x, y], [x, y]]");
      spec.steps.push_back(drive_to(site));
      if (const Node* each = entry.find("at_each")) spec.steps.push_back(call(*each, action_of_task(each->text())));
    }
    return spec;
  }

  static StepSpec primitive(const Node& entry) {
    StepSpec spec;
    for (const Node& monitor : entry.at("monitors").items()) spec.monitors.push_back(read_monitor(monitor));
    if (spec.monitors.empty()) entry.at("monitors").fail("without a monitor the action would never end; list one");
    for (const Node& write : entries_under(entry, "write")) {
      spec.writes.emplace_back(Term{place_of_node(write), write.key}, term_of(write));
    }
    for (const Node& read : entries_under(entry, "read")) spec.reads[read.key] = term_of(read);
    return spec;
  }

  StepSpec body(const Node& entry, const std::string& kind) const {
    const Node& value = entry.at(kind);
    if (kind == "steps") return {.steps = steps(value.items())};
    if (kind == "monitors") return primitive(entry);
    if (kind == "visit") return visits(entry);
    if (kind == "task") return call(value, action_of_task(value.text()));
    // A place may be an action's parameter.
    if (kind == "goto" && !value.scalar.starts_with('$')) return drive_to(value);
    if (kind == "goto") return {.call = "goto", .arguments = {{"place", term_of(value)}}};
    if (kind == "action") {
      StepSpec spec{.activity = value.text()};
      entry.read("seconds", spec.seconds, 0, kLongestStep);
      return spec;
    }
    StepSpec spec = call(value, value.text());
    for (const Node& argument : entries_under(entry, "with")) spec.arguments[argument.key] = term_of(argument);
    return spec;
  }

  const std::vector<std::string>& actions_;
};

}  // namespace

std::string place_of_node(const Node& node) {
  return node.line > 0 ? fmt::format("{}:{}", node.file, node.line) : node.file;
}

Term term_of(const Node& node) {
  if (node.kind == Node::Kind::kMap) node.fail(fmt::format("{} must be a word, a number or a list", node.key));
  Term term{.place = place_of_node(node), .word = node.scalar, .is_list = node.kind == Node::Kind::kList};
  // Numbers are then in one form, however they were typed.
  if (const std::optional<double> number = parse_number(node.scalar)) term.word = fmt::format("{}", *number);
  for (const Node& item : node.children) term.items.push_back(term_of(item));
  return term;
}

const std::vector<Node>& items_under(const Node& parent, std::string_view key) {
  static const std::vector<Node> kNone;
  const Node* list = parent.find(key);
  return list != nullptr ? list->items() : kNone;
}

const std::vector<Node>& entries_under(const Node& parent, std::string_view key) {
  static const std::vector<Node> kNone;
  const Node* map = parent.find(key);
  if (map != nullptr && map->kind != Node::Kind::kMap && !(map->children.empty() && map->scalar.empty())) {
    map->fail(fmt::format("{} must hold names, such as \"NAME: ...\"", map->key));
  }
  return map != nullptr ? map->children : kNone;
}

std::string action_of_task(const std::string& task) { return std::string(kTaskPrefix) + lower(task); }

std::vector<StepSpec> read_steps(const std::vector<Node>& items, const std::vector<std::string>& actions) {
  return StepReader(actions).steps(items);
}

ActionSpec read_action(const Node& entry, const std::vector<std::string>& actions) {
  if (contains(entry.key, " ")) {
    entry.fail(fmt::format("the action's name \"{}\" has a space; write _ for it", entry.key));
  }
  if (entry.kind == Node::Kind::kList) {
    return {.body = {.place = place_of_node(entry), .steps = read_steps(entry.items(), actions)}};
  }
  ActionSpec action;
  for (const Node& parameter : items_under(entry, "takes")) action.parameters.push_back(parameter.text());
  action.body = StepReader(actions).step(entry, {"takes"});
  return action;
}

std::vector<Tuning> read_tunings(const std::vector<Node>& components) {
  std::vector<Tuning> tunings;
  for (const Node& component : components) {
    if (component.kind != Node::Kind::kMap) component.fail(fmt::format("write {}: {{SETTING: VALUE}}", component.key));
    for (const Node& setting : component.children) {
      tunings.push_back({{place_of_node(setting), component.key}, lower(setting.key), setting.number()});
    }
  }
  return tunings;
}

}  // namespace shadowline
