#pragma once

#include "io/missions/supervised_file.h"
#include "robot/mission/supervision/supervisor.h"
#include "tests/support/process.h"

namespace shadowline {

// A cart on a rail with a few components, on which supervision is tested without a rover.
class ToyMachine : public testing::Test {
 protected:
  static constexpr Port<double> kSpeedIn{"speed", PortRole::kActuator};
  static constexpr Port<double> kPositionOut{"position", PortRole::kState};
  static constexpr Port<double> kTarget{"target"};
  static constexpr Port<double> kPositionIn{"position"};
  static constexpr Port<double> kSpeedOut{"speed", PortRole::kOutput};
  static constexpr Port<double> kError{"error", PortRole::kOutput};
  static constexpr Port<TaskOutcome> kOutcome{"outcome", PortRole::kOutput};

  // `go` servos the cart to a place at 1 m/s. `latch` fails while there are `jams_` left.
  static constexpr const char* kDefinitions = R"(start: {x: 0, y: 0}
compositions:
  always: {connect: [cart.position -> logger.position]}
  servoing: {connect: [cart.position -> servo.position, servo.speed -> cart.speed]}
  creeping: {connect: [creeper.speed -> cart.speed]}
actions:
  go:
    takes: [place]
    network: servoing
    write: {servo.target: $place}
    monitors: [{inside: servo.error, tolerance: 0.01, for: 1, succeeds: there}]
  latch: {monitors: [{reports: latch.outcome}]}
)";

  Catalogue catalogue() {
    const auto cart = [this](Cycle& cycle) {
      // Like a watchdog, it keeps a speed for two cycles.
      if (const std::optional<double> speed = cycle.take(kSpeedIn)) speeds_ = {*speed, *speed};
      position_ += speeds_[0] * cycle.period();
      speeds_ = {speeds_[1], 0};
      cycle.write(kPositionOut, position_);
    };
    const auto servo = [](Cycle& cycle) {
      const double error = *cycle.latest(kTarget) - *cycle.latest(kPositionIn);
      cycle.write(kSpeedOut, std::clamp(5 * error, -cycle.setting("speed"), cycle.setting("speed")));
      cycle.write(kError, error);
    };
    const auto logger = [this](Cycle& cycle) {
      while (cycle.take(kPositionIn)) ++logged_;
    };
    const auto latch = [this](Cycle& cycle) {
      if (crashes_-- > 0) throw NoAnswer("a bad pointer");
      cycle.write(kOutcome, jams_-- > 0 ? TaskOutcome{false, "jammed", "dust"} : TaskOutcome{true, "latched", ""});
    };
    const auto creeper = [](Cycle& cycle) { cycle.write(kSpeedOut, 0.1); };
    return {{"cart", 20, {kSpeedIn, kPositionOut}, {}, {}, {}, running(cart)},
            {"servo", 10, {kTarget, kPositionIn, kSpeedOut, kError}, {{"speed", 1, 0.1, 2}}, {}, {}, running(servo)},
            {"creeper", 10, {kSpeedOut}, {}, {}, {}, running(creeper)},
            {"logger", 2, {kPositionIn}, {}, {}, {}, running(logger)},
            {"latch", 1, {kOutcome}, {}, {}, {"jammed", "latched"}, running(latch)}};
  }

  // `mission` goes on from the definitions' last action.
  std::unique_ptr<Supervisor> supervise(const std::string& mission, const std::string& script = "format: 1") {
    const Node document = read_document(scratch_.write("toy.yaml", kDefinitions + mission));
    MissionSpec spec = read_supervised_mission(document, /*has_arm=*/false);
    std::erase_if(spec.compositions,
                  [&](const auto& entry) { return document.at("compositions").find(entry.first) == nullptr; });
    return std::make_unique<Supervisor>(catalogue(), spec,
                                        read_operator_script(scratch_.write("operator.yaml", script), spec));
  }

  Timeline run(const std::string& mission, const std::string& script = "format: 1") {
    const auto supervisor = supervise(mission, script);
    while (supervisor->step()) positions_.push_back(position_);
    return supervisor->timeline();
  }

  double position_at(double time) const { return positions_.at(cvRound(time / kClockTick)); }

  static Words kinds_of(const Timeline& timeline) {
    Words kinds;
    for (const MissionEvent& event : timeline.events) kinds.push_back(event.kind);
    return kinds;
  }

  Scratch scratch_;
  double position_ = 0;
  std::vector<double> positions_;
  int logged_ = 0;
  int jams_ = 0;
  int crashes_ = 0;

 private:
  static std::function<std::unique_ptr<Component>()> running(const std::function<void(Cycle&)>& step) {
    struct Toy : Component {
      void step(Cycle& cycle) override { body(cycle); }
      std::function<void(Cycle&)> body;
    };
    return [step] {
      auto toy = std::make_unique<Toy>();
      toy->body = step;
      return toy;
    };
  }

  std::array<double, 2> speeds_{};
};

}  // namespace shadowline
