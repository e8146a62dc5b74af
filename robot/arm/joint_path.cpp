// The only file with OMPL's headers. Its own random numbers and its clock are not used, so that a seed decides the
// path.
#include "robot/arm/joint_path.h"

#include <ompl/base/goals/GoalStates.h>
#include <ompl/base/spaces/RealVectorStateSpace.h>
#include <ompl/datastructures/NearestNeighborsLinear.h>
#include <ompl/geometric/PathSimplifier.h>
#include <ompl/geometric/planners/rrt/RRTConnect.h>

#include <mutex>

#include "core/call.h"

namespace shadowline {
namespace {

namespace base = ompl::base;
namespace geometric = ompl::geometric;

// An ordinary detour takes some tens, and this many take some seconds.
constexpr int kMostTreeIterations = 3000;
// Later tries seldom shorten a path by much.
constexpr int kShortcutTries = 40;

// The planner's states are the joints over their velocities, so that a short path is a quick one.
class JointStates {
 public:
  explicit JointStates(const Arm& arm) : velocities_(arm.last_body()) {
    for (int index = 0; index < velocities_.size(); ++index) velocities_[index] = arm.joints[index].velocity;
  }

  JointValues joints_of(const base::State* state) const {
    const double* values = state->as<base::RealVectorStateSpace::StateType>()->values;
    return JointValues::Map(values, velocities_.size()).cwiseProduct(velocities_);
  }
  void set(base::State* state, const JointValues& joints) const {
    JointValues::Map(state->as<base::RealVectorStateSpace::StateType>()->values, joints.size()) =
        joints.cwiseQuotient(velocities_);
  }
  double distance(const JointValues& from, const JointValues& to) const {
    return (to - from).cwiseQuotient(velocities_).norm();
  }

 private:
  Eigen::VectorXd velocities_;
};

class SeededSampler : public base::RealVectorStateSampler {
 public:
  SeededSampler(const base::StateSpace* space, std::uint32_t seed) : RealVectorStateSampler(space) {
    rng_.setLocalSeed(seed);
  }
};

class SeededSimplifier : public geometric::PathSimplifier {
 public:
  SeededSimplifier(const base::SpaceInformationPtr& information, std::uint32_t seed) : PathSimplifier(information) {
    rng_.setLocalSeed(seed);
  }
};

class SweptMotionValidator : public base::MotionValidator {
 public:
  SweptMotionValidator(const base::SpaceInformationPtr& information, const ArmSpace& space, const JointStates& states)
      : MotionValidator(information), space_(space), states_(states) {}

  bool checkMotion(const base::State* from, const base::State* to) const override {
    return !space_.obstruction_between(states_.joints_of(from), states_.joints_of(to));
  }
  bool checkMotion(const base::State* from, const base::State* to,
                   std::pair<base::State*, double>& last_valid) const override {
    if (last_valid.first != nullptr) si_->copyState(last_valid.first, from);
    last_valid.second = 0;
    return checkMotion(from, to);
  }

 private:
  const ArmSpace& space_;
  const JointStates& states_;
};

// OMPL prints through one logger for the whole process. This silences it while one search runs.
class OmplSilence {
 public:
  OmplSilence() { ompl::msg::noOutputHandler(); }
  OmplSilence(const OmplSilence&) = delete;
  OmplSilence& operator=(const OmplSilence&) = delete;
  ~OmplSilence() { ompl::msg::restorePreviousOutputHandler(); }

 private:
  static inline std::mutex mutex_;
  std::lock_guard<std::mutex> lock_{mutex_};
};

base::SpaceInformationPtr space_information(const ArmSpace& space, const JointStates& states, std::uint32_t seed) {
  const auto joint_space = std::make_shared<base::RealVectorStateSpace>();
  for (const ArmJoint& joint : space.arm().joints) {
    joint_space->addDimension(joint.lower / joint.velocity, joint.upper / joint.velocity);
  }
  joint_space->setStateSamplerAllocator(
      [seed](const base::StateSpace* of) { return std::make_shared<SeededSampler>(of, seed); });
  auto information = std::make_shared<base::SpaceInformation>(joint_space);
  information->setStateValidityChecker(
      [&](const base::State* state) { return !space.obstruction_at(states.joints_of(state)); });
  information->setMotionValidator(std::make_shared<SweptMotionValidator>(information, space, states));
  information->setup();
  return information;
}

// RRT-Connect (Kuffner and LaValle 2000), and then shortcuts.
std::optional<JointPath> search_detour(const ArmSpace& space, const JointStates& states, const JointValues& start,
                                       const JointPath& goals, std::uint32_t seed) {
  const OmplSilence silence;
  const base::SpaceInformationPtr information = space_information(space, states, seed);
  const auto problem = std::make_shared<base::ProblemDefinition>(information);
  const auto goal_states = std::make_shared<base::GoalStates>(information);
  base::ScopedState<> state(information);
  states.set(state.get(), start);
  state.enforceBounds();
  problem->addStartState(state);
  for (const JointValues& goal : goals) {
    states.set(state.get(), goal);
    state.enforceBounds();
    goal_states->addState(state);
  }
  problem->setGoal(goal_states);

  geometric::RRTConnect planner(information);
  planner.setProblemDefinition(problem);
  // The default structure picks its pivots at random.
  planner.setNearestNeighbors<ompl::NearestNeighborsLinear>();
  int iterations = 0;
  const base::PlannerTerminationCondition is_over([&] {
    stop_if_cancelled();
    return ++iterations > kMostTreeIterations;
  });
  if (planner.solve(is_over) != base::PlannerStatus::EXACT_SOLUTION) return std::nullopt;

  auto& path = *problem->getSolutionPath()->as<geometric::PathGeometric>();
  SeededSimplifier simplifier(information, seed);
  simplifier.reduceVertices(path, kShortcutTries, kShortcutTries, /*rangeRatio=*/1);
  simplifier.shortcutPath(path, kShortcutTries, kShortcutTries, /*rangeRatio=*/1);
  // The arm stops at each corner, so the shortcuts' own are thinned out again.
  simplifier.reduceVertices(path, kShortcutTries, kShortcutTries, /*rangeRatio=*/1);
  JointPath waypoints(path.getStateCount());
  std::ranges::transform(path.getStates(), waypoints.begin(),
                         [&](const base::State* one) { return states.joints_of(one); });
  return waypoints;
}

}  // namespace

std::optional<JointPath> find_joint_path(const ArmSpace& space, const JointValues& start, const JointPath& goals,
                                         std::uint64_t seed) {
  const JointStates states(space.arm());
  JointPath nearest_first = goals;
  const auto distance_from = [&](const JointValues& from) {
    return [&states, from](const JointValues& goal) { return states.distance(from, goal); };
  };
  std::ranges::stable_sort(nearest_first, {}, distance_from(start));
  for (const JointValues& goal : nearest_first) {
    if (!space.obstruction_between(start, goal)) return JointPath{start, goal};
  }
  std::optional<JointPath> path =
      search_detour(space, states, start, nearest_first, static_cast<std::uint32_t>(Random(seed).next()));
  if (!path) return std::nullopt;
  // Scaling to the planner's states and back has changed their last bits.
  path->front() = start;
  path->back() = *std::ranges::min_element(goals, {}, distance_from(path->back()));
  return path;
}

}  // namespace shadowline
