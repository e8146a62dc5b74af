#include "tests/support/toy_machine.h"

namespace shadowline {
namespace {

using Wires = ToyMachine;

TEST_F(Wires, EachKindOfFaultIsRefusedBeforeTheRunWithItsPorts) {
  const std::string ends = "monitors: [{reports: latch.outcome}]";
  const std::vector<std::pair<std::string, std::string>> faults = {
      {"{network: servoing, " + ends + "}", "nothing writes to servo.target"},
      {"{monitors: [{inside: servo.error, tolerance: 1, succeeds: ok}]}", "to servo.target, servo.position"},
      {"{network: creeping, steps: [{do: go, with: {place: 1}}]}",
       "the actuator cart.speed would have two writers at once, creeper.speed and servo.speed"},
      {"{network: creeping, write: {cart.speed: 1}, " + ends + "}", "creeper.speed and the action itself"},
      {"{write: {cart.sped: 1}, " + ends + "}", "there is no port cart.sped; cart has speed, position"},
      {"{write: {kart.speed: 1}, " + ends + "}", "there is no component \"kart\""},
      {"{write: {cart.position: 1}, " + ends + "}", "cart.position is an output"},
      {"{monitors: [{inside: cart.speed, tolerance: 1, succeeds: ok}]}", "cart.speed is an input"},
      {"{monitors: [{reports: cart.position}]}", "cart.position has the type number, but this monitor watches"},
      {"{do: go, with: {place: far}}", "servo.target takes a plain number"},
      {"{do: go, with: {place: $there}}", "$there is written to servo.target, but is no parameter"},
      {"{read: {it: latch.outcome}, " + ends + "}, {do: go, with: {place: $it}}",
       "$it has the type outcome, but servo.target takes the type number"},
      {"{network: flying, steps: [latch]}", "there is no composition \"flying\""},
      {"go", "go takes a value for each of place"},
      // A step that might never be reached is checked too.
      {"{do: latch, else: [{network: servoing, " + ends + "}]}", "nothing writes to servo.target"}};
  for (const auto& fault : faults) {
    const std::string error = error_of([&] { supervise("mission: [latch, " + fault.first + "]"); });
    EXPECT_THAT(error, HasSubstr(fault.second));
    EXPECT_THAT(error, testing::ContainsRegex("toy.yaml:[0-9]+: "));
  }
  EXPECT_EQ(logged_, 0);
}

TEST_F(Wires, PortsOfTwoTypesAreNotConnected) {
  Wiring wiring;
  const CompositionSpec crossed{.wires = {{{"a:1", "latch.outcome"}, {"a:1", "cart.speed"}}}};
  EXPECT_EQ(error_of([&] {
              add_composition(catalogue(), {{"crossed", crossed}}, {.word = "crossed"}, wiring);
            }),
            "a:1: latch.outcome has the type outcome, but cart.speed takes the type number");
}

TEST_F(Wires, SettingsAndTheOperatorsCommandsAreCheckedBeforeTheRunToo) {
  const auto error = [&](const std::string& mission, const std::string& script) {
    return error_of([&] { supervise(mission + "\nmission: [latch]", script); });
  };
  EXPECT_THAT(error("components: {servo: {speed: 5}}", "format: 1"), HasSubstr("servo.speed is 5, but must be from"));
  EXPECT_THAT(error("", "commands: [{at: 9, retune: {servo: {gain: 1}}}]"), HasSubstr("servo has no setting \"gain\""));
  EXPECT_THAT(error("", "commands: [{at: 9, goal: [go]}]"), HasSubstr("operator.yaml:1: go takes a value"));
  EXPECT_THAT(error("  loop: [loop]", "commands: [{at: 9, goal: [loop]}]"), HasSubstr("loop contains itself"));
}

TEST_F(Wires, ASlowReaderLosesNoMessage) {
  for (const auto& [rate, buffer] : {std::pair(2.0, 11), std::pair(0.25, 81), std::pair(20.0, 2)}) {
    logged_ = 0;
    const auto supervisor =
        supervise(fmt::format("components: {{logger: {{rate: {}}}}}\nmission: [{{action: wait, seconds: 99}}]", rate));
    EXPECT_EQ(supervisor->diagram().wires.at(0).buffer, buffer);
    for (int tick = 0; tick <= 160; ++tick) supervisor->step();
    EXPECT_EQ(logged_, 161);
  }
}

}  // namespace
}  // namespace shadowline
