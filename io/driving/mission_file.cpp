#include "io/driving/mission_file.h"

#include <fmt/ranges.h>

#include <set>

#include "core/error.h"
#include "core/limits.h"
#include "io/driving/start_pose.h"
#include "io/text/json.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// A plan whose last pose is turned from its last segment by more than this, in radians, asked for that heading.
constexpr double kSameHeading = 1e-4;

class MissionReader {
 public:
  MissionReader(const Node& document, const RoutePlanner& planner) : tasks_(document.find("tasks")), planner_(planner) {
    document.allow_keys({"format", "start", "tasks", "mission"});
    mission_.start = read_start_pose(document.at("start"));
    pose_ = mission_.start;
    for (const Node& entry : document.at("mission").items()) add(entry);
    if (mission_.steps.empty()) document.at("mission").fail("the mission has no steps; list some");
  }

  const Mission& mission() const { return mission_; }

 private:
  void add(const Node& entry) {
    entry.allow_only_keys({"goto", "visit", "at_each", "task", "action", "seconds"});
    if (++entries_ > limits::kCommands) {
      entry.fail(fmt::format("the mission has over {} steps; split it", limits::kCommands));
    }
    const std::array kinds = {entry.find("goto"), entry.find("visit"), entry.find("task"), entry.find("action")};
    if (std::count(kinds.begin(), kinds.end(), nullptr) != 3) {
      entry.fail("a step has exactly one of goto, visit, task and action");
    }
    const auto [place, places, task, action] = kinds;
    if (place != nullptr) add_drive(*place);
    if (task != nullptr) add_task(*task);
    if (action != nullptr) {
      MissionStep step{.tasks = open_tasks_, .action = action->text()};
      entry.read("seconds", step.seconds, 0, 1e7);
      mission_.steps.push_back(step);
    }
    if (places == nullptr) return;
    for (const Node& site : places->items()) {
      if (site.kind != Node::Kind::kList) site.fail("visit takes a list of places: write [[x, y], [x, y]]");
      add_drive(site);
      if (const Node* each = entry.find("at_each")) add_task(*each);
    }
  }

  void add_task(const Node& name) {
    const Node* task = tasks_ != nullptr ? tasks_->find(name.text()) : nullptr;
    if (task == nullptr) {
      std::vector<std::string> names;
      for (std::size_t i = 0; tasks_ != nullptr && i < tasks_->children.size(); ++i) {
        names.push_back(tasks_->children[i].key);
      }
      const auto meant = closest_word(name.text(), names);
      name.fail(fmt::format("there is no task \"{}\"{}", name.text(),
                            meant ? fmt::format(": did you mean {}?", *meant) : "; define it under tasks"));
    }
    if (std::find(open_tasks_.begin(), open_tasks_.end(), task->key) != open_tasks_.end() ||
        open_tasks_.size() == limits::kNesting) {
      name.fail(fmt::format("the task {} contains itself, or nests too deeply", task->key));
    }
    open_tasks_.push_back(task->key);
    for (const Node& entry : task->items()) add(entry);
    open_tasks_.pop_back();
  }

  void add_drive(const Node& goal) {
    const std::vector<double> numbers = goal.numbers();
    if (numbers.size() != 2 && numbers.size() != 3) goal.fail("write a place as [x, y] or [x, y, heading]");
    const auto heading = numbers.size() == 3 ? std::optional(radians(numbers[2])) : std::nullopt;
    Polyline line;
    try {
      line = planner_(pose_, Vec2(numbers.data()), heading);
    } catch (const NoAnswer& error) {
      throw NoAnswer("{}:{}: {}", goal.file, goal.line, error.what());
    }
    if (line.corners.size() > 1) pose_ = {line.corners.back(), line.heading_on(line.corners.size() - 2)};
    for (MissionStep& drive : drives_along(line)) {
      drive.tasks = open_tasks_;
      mission_.steps.push_back(std::move(drive));
    }
    pose_.heading = heading.value_or(pose_.heading);
    mission_.steps.back().heading = heading;
  }

  const Node* tasks_;
  const RoutePlanner& planner_;
  Mission mission_;
  // Where the steps so far leave the rover.
  Pose2 pose_;
  // The tasks that are being expanded, outermost first.
  std::vector<std::string> open_tasks_;
  int entries_ = 0;
};

}  // namespace

Mission read_mission(const fs::path& path, const RoutePlanner& planner) {
  return MissionReader(read_document(path), planner).mission();
}

Mission mission_from_plan(const fs::path& path) {
  const Json plan = read_json(path);
  Mission mission;
  reading_json(path, [&] {
    const auto place = [](const Json& pose) { return Vec2(pose.at(0).get<double>(), pose.at(1).get<double>()); };
    const Json& path_poses = plan.at("path");
    const Json& segments = plan.at("segments");
    const Json& first = path_poses.at(0);
    mission.start = {segments.empty() ? place(first) : place(segments[0].at("from")), radians(first.at(2))};
    mission.tether = plan.value("tether", mission.tether);
    std::set<std::size_t> stops;
    for (const Json& visit : plan.value("visits", Json::array())) {
      stops.insert(visit.at("after_segments").get<std::size_t>());
    }

    Polyline line{.corners = {mission.start.position}};
    for (const Json& segment : segments) {
      line.add(place(segment.at("to")), segment.value("reverse", false));
      if (segment.value("departure", false)) ++mission.departure_segments;
    }
    mission.steps = drives_along(line, stops);
    const double last = radians(path_poses.back().at(2));
    if (segments.empty() || std::abs(wrap_angle(last - line.heading_on(line.corners.size() - 2))) > kSameHeading) {
      mission.steps.back().heading = last;
    }
  });
  return mission;
}

std::string uplink_text(const Mission& mission, const Margins& margins) {
  std::string text = fmt::format(
      "format: 1\nstart: {{x: {:.4f}, y: {:.4f}, heading: {:.2f}}}\nmargins: {{on_track: {:.4f}, off_track: "
      "{:.4f}}}\nsteps:\n",
      mission.start.position.x(), mission.start.position.y(), degrees(mission.start.heading), margins.on_track,
      margins.off_track);
  for (const MissionStep& step : mission.steps) {
    const std::string task =
        step.tasks.empty() ? "" : ", task: " + Json(fmt::format("{}", fmt::join(step.tasks, "/"))).dump();
    if (step.route.empty()) {
      text += fmt::format("  - {{action: {}, seconds: {}{}}}\n", Json(step.action).dump(), step.seconds, task);
    }
    for (std::size_t i = 1; i < step.route.size(); ++i) {
      text += fmt::format("  - {{waypoint: [{:.4f}, {:.4f}]{}{}}}\n", step.route[i].x(), step.route[i].y(),
                          step.backward ? ", reverse: true" : "", task);
    }
    if (step.heading) text += fmt::format("  - {{heading: {:.2f}{}}}\n", degrees(*step.heading), task);
  }
  return text;
}

}  // namespace shadowline
