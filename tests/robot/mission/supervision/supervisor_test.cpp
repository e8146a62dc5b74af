#include "tests/support/toy_machine.h"

namespace shadowline {
namespace {

using testing::ElementsAre;
using Supervision = ToyMachine;

TEST_F(Supervision, AnActionStartsWhatItNeedsSharesWhatRunsAndStopsTheRest) {
  const Timeline timeline = run("mission: [{do: go, with: {place: 2}}, {do: go, with: {place: 3}}, latch]");
  EXPECT_TRUE(timeline.is_done);
  EXPECT_NEAR(position_, 3, 0.01);
  ASSERT_THAT(timeline.runs, testing::SizeIs(4));
  const ComponentRun& servo = timeline.runs[1];
  EXPECT_EQ(servo.component, "servo");
  EXPECT_EQ(servo.end, timeline.actions.at(1).end);
  EXPECT_EQ(timeline.runs[3].start, servo.end);
  EXPECT_EQ(timeline.runs[0].end, timeline.time);
}

TEST_F(Supervision, AMonitorWaitsUntilItsConditionHasHeldWithoutABreak) {
  // The cart passes through the tolerance of the first monitor in 0.2 s, and passes the second's level after 2 s.
  const Timeline timeline = run(R"(mission:
  - network: servoing
    write: {servo.target: 9}
    monitors:
      - {inside: cart.position, tolerance: 0.2, for: 0.5, succeeds: resting}
      - {above: cart.position, level: 2, for: 1.5, fails: too_far}
)");
  EXPECT_THAT(kinds_of(timeline), ElementsAre("too_far", "stopped"));
  EXPECT_NEAR(timeline.events[0].time, 3.5, 0.11);
}

TEST_F(Supervision, RetriesAreBoundedAndTheFallbackComesAfterThem) {
  const std::string step = "{do: latch, retries: 2, recover: [{action: shake, seconds: 5}]";
  jams_ = 2;
  EXPECT_THAT(kinds_of(run("mission: [" + step + "}]")),
              ElementsAre("jammed", "retry", "jammed", "retry", "latched", "done"));
  jams_ = 3;
  const Timeline failed = run("mission: [" + step + "}, {do: go, with: {place: 1}}]");
  EXPECT_EQ(failed.reason, "jammed in latch: dust");
  EXPECT_NEAR(failed.time, 15, 3);
  EXPECT_EQ(position_, 0);
  jams_ = 3;
  EXPECT_TRUE(run("mission: [" + step + ", else: [{do: go, with: {place: 1}}]}]").is_done);
  EXPECT_NEAR(position_, 1, 0.01);
}

TEST_F(Supervision, ATimeOutCancelsWhatIsWithinAndStopsItsMotion) {
  const Timeline timeline =
      run("mission: [{steps: [{do: go, with: {place: 50}}], timeout: 3, else: [{action: rest, seconds: 9}]}]");
  EXPECT_THAT(kinds_of(timeline), ElementsAre("timeout", "fallback", "done"));
  EXPECT_EQ(timeline.actions.at(0).result, "cancelled");
  EXPECT_NEAR(position_, 3, 0.2);
  EXPECT_THAT(run("time_limit: 4\nmission: [{do: go, with: {place: 50}}]").reason, HasSubstr("time_limit of 4 s"));
}

TEST_F(Supervision, AReaderHandsAValueToALaterWriter) {
  run(R"(mission:
  - {do: go, with: {place: 2}}
  - {read: {mark: cart.position}, monitors: [{reports: latch.outcome}]}
  - {do: go, with: {place: 0}}
  - {do: go, with: {place: $mark}}
)");
  EXPECT_NEAR(position_, 2, 0.02);
}

TEST_F(Supervision, AComponentThatDiesIsRestartedButNotForEver) {
  crashes_ = 1;
  EXPECT_THAT(kinds_of(run("mission: [latch]")), ElementsAre("died", "restarted", "latched", "done"));
  crashes_ = 99;
  EXPECT_EQ(run("mission: [latch]").reason, "latch died 4 times");
}

TEST_F(Supervision, APauseArrivesLateHoldsTheMachineAndCountsAgainstNoTimeOut) {
  const Timeline timeline = run("mission: [{do: go, with: {place: 10}, timeout: 13}]",
                                "delay: 2\ncommands: [{at: 1, send: pause}, {at: 30, send: resume}]");
  EXPECT_THAT(kinds_of(timeline), ElementsAre("pause", "resume", "there", "done"));
  EXPECT_NEAR(position_at(4), 3, 0.15);
  EXPECT_EQ(position_at(31), position_at(4));
}

TEST_F(Supervision, APauseThatIsNeverLiftedEndsTheMission) {
  EXPECT_THAT(run("mission: [{do: go, with: {place: 10}}]", "commands: [{at: 1, send: pause}]").reason,
              HasSubstr("did not resume"));
}

TEST_F(Supervision, DuringAnOutageItGoesOnAloneAndMessagesWait) {
  const Timeline timeline = run("mission: [latch, {do: go, with: {place: 50}}]",
                                "delay: 2\noutages: [[1, 10]]\ncommands: [{at: 3, send: cancel}]");
  EXPECT_THAT(kinds_of(timeline), ElementsAre("latched", "link_lost", "link_restored", "cancel", "stopped"));
  // The first event was on its way down when the link broke.
  EXPECT_EQ(timeline.events[0].received, 12);
  EXPECT_NEAR(position_, 12, 0.2);
  EXPECT_EQ(timeline.reason, "the operator cancelled it");
}

TEST_F(Supervision, TheOperatorRetunesAndAnswersAFailureWithANewGoal) {
  jams_ = 1;
  const Timeline timeline = run("mission: [latch]", R"(delay: 5
commands:
  - {after: jammed, at: 10, goal: [{do: go, with: {place: 20}}]}
  - {at: 19, retune: {servo: {speed: 2}}}
)");
  EXPECT_THAT(kinds_of(timeline), ElementsAre("jammed", "goal", "retune", "there", "done"));
  EXPECT_NEAR(timeline.events[1].time, 5 + 10 + 5, 0.11);
  EXPECT_NEAR(position_at(27), 4 * 1 + 3 * 2, 0.3);
}

TEST_F(Supervision, ACommandThatWaitsForAnEventThatCannotComeIsRefused) {
  const auto refusal = [&](const std::string& event) {
    return error_of([&] {
      supervise("mission: [{do: go, with: {place: 1}}]", "commands: [{after: " + event + ", send: cancel}]");
    });
  };
  EXPECT_THAT(refusal("jamed"), testing::ContainsRegex("operator.yaml:1: .*no event \"jamed\".* jammed,"));
  EXPECT_THAT(refusal("done"), HasSubstr("no event \"done\""));
  // One of a monitor, of a component, of supervision and of the link.
  for (const std::string event : {"there", "latched", "timeout", "link_restored"}) {
    EXPECT_NO_THROW(
        supervise("mission: [{do: go, with: {place: 1}}]", "commands: [{after: " + event + ", send: cancel}]"));
  }
}

}  // namespace
}  // namespace shadowline
