#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "core/error.h"
#include "core/types/objects.h"

// A supervised mission as its files state it. Nothing here has been checked against the components yet.
namespace shadowline {

// A word, a number or a list of them. A word's ending "$NAME" stands for an action's parameter or for a memory.
struct Term {
  // "FILE:LINE", for messages.
  std::string place;
  std::string word;
  bool is_list = false;
  std::vector<Term> items;

  template <typename... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> format, Args&&... args) const {
    throw InputError("{}: {}", place, fmt::format(format, std::forward<Args>(args)...));
  }
};

// Turns the data on a port into an event that ends an action.
struct MonitorSpec {
  enum class Kind {
    // A number's size is at most the threshold.
    kInside,
    // A number is at least the threshold.
    kAbove,
    // No joint moves by more than the threshold, in degrees.
    kStill,
    // The port gives an outcome, which names its own event and says whether it is a success.
    kReports
  };
  Kind kind = Kind::kReports;
  Term port;
  double threshold = 0;
  // For so long the condition must hold without a break.
  double seconds = 0;
  bool is_success = false;
  std::string event;
};

// One step of a mission, or the body of an action. It is a call, a list of steps, a primitive action or a wait.
struct StepSpec {
  std::string place;
  // The action that it calls, with a value for each parameter. A task of the file is called as "task NAME".
  std::string call;
  std::map<std::string, Term> arguments;
  std::vector<StepSpec> steps;
  // A primitive action has monitors. It writes values to ports, and reads ports into memories.
  std::vector<MonitorSpec> monitors;
  std::vector<std::pair<Term, Term>> writes;
  std::map<std::string, Term> reads;
  // What the payload does while the rover waits.
  std::string activity;
  double seconds = 0;

  // The composition that must run meanwhile.
  std::optional<Term> network;
  // In seconds, of each try.
  double timeout = kDoubleInfinity;
  int retries = 0;
  // After each failure.
  std::vector<StepSpec> recover;
  // After the last failure, in the step's stead.
  std::vector<StepSpec> fallback;
};

struct ActionSpec {
  std::vector<std::string> parameters;
  StepSpec body;
};

struct CompositionSpec {
  // Other compositions.
  std::vector<Term> includes;
  // Each is from "COMPONENT.PORT" to another. A component belongs to the composition if a wire names it.
  std::vector<std::pair<Term, Term>> wires;
};

// A new value for a component's rate, or for one of its settings.
struct Tuning {
  Term component;
  std::string setting;
  double value = 0;
};

// The rover's own stereo head.
struct HeadMount {
  // On the rover, where the pan and the tilt axes cross.
  std::optional<Vec3> position;
  std::optional<double> baseline;
};

// Where objects are to be set down.
struct Assembly {
  // The object that takes the others on its top.
  std::string base;
  // For each of those, the place of its centre along the base's x and y. Its own x axis is then along the base's.
  std::map<std::string, Vec2> slots;
};

struct MissionSpec {
  Pose2 start;
  HeadMount head;
  std::vector<ObjectModel> objects;
  Assembly assembly;
  std::vector<Tuning> tunings;
  std::map<std::string, CompositionSpec> compositions;
  std::map<std::string, ActionSpec> actions;
  std::vector<StepSpec> steps;
  // In simulated seconds. A mission that is not over by then is stopped.
  double time_limit = 86'400;
};

struct OperatorCommand {
  enum class Kind { kPause, kResume, kCancel, kRetune, kGoal };
  Kind kind = Kind::kPause;
  std::string place;
  // The event whose arrival on the ground the operator waits for; empty for the mission's start.
  std::string after;
  // It is sent so many seconds after that.
  double at = 0;
  std::vector<Tuning> tunings;
  // They replace what is left of the mission.
  std::vector<StepSpec> goal;
};
constexpr std::array<const char*, 5> kOperatorCommandNames = {"pause", "resume", "cancel", "retune", "goal"};

// What the operator will send, and the link that carries it. Times are in seconds.
struct OperatorScript {
  struct Outage {
    double from = 0;
    double to = 0;
  };
  // One way. The default is that of the SpaceBot Cup.
  double delay = 2;
  std::vector<Outage> outages;
  std::vector<OperatorCommand> commands;
};

}  // namespace shadowline
