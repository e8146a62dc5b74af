// Planning, evaluating, locating and guiding on a map. The conventions are those of shadowline/mapping.h. Places are in
// the map's coordinates, and a heading is counter-clockwise from its x axis. Where a request's `output` is empty, no
// file is written.
#pragma once

#include <array>

#include "shadowline/mapping.h"

namespace shadowline::api {

// A work directory, or a cost map in memory. `plan` also takes a cost GeoTIFF or a ROS map's YAML file.
using Map = std::variant<Path, CostMap>;

struct Point {
  double x = 0;
  double y = 0;
};

struct Pose {
  double x = 0;
  double y = 0;
  double heading = 0;
};

// A start or a goal.
struct Place {
  double x = 0;
  double y = 0;
  // Empty for any.
  std::optional<double> heading = std::nullopt;
};

// An arc; a straight line if it does not turn, and a point turn if it has no length.
struct DriveCommand {
  double delta_position = 0;
  double delta_heading = 0;
  // Of the fastest wheel, in degrees a second; empty for the rover's usual rate.
  std::optional<double> wheel_rate = std::nullopt;
};

struct Chain {
  std::string name;
  std::vector<DriveCommand> commands;
};

enum class Planner { kCorridor, kGrid };

struct PlanRequest {
  Map map;
  // On a work directory, what is left out of these four is taken from the edits made in `shadowline serve`, unless
  // both `from` and `to` are given. Failing those, the start is the rover's own pose, where the input says how it
  // stands.
  std::optional<Place> from;
  std::optional<Place> to;
  // Instead of `to`, a file of points to visit.
  Path points;
  std::optional<Weights> criteria;

  std::optional<Planner> planner;
  std::optional<double> tether;
  std::optional<double> widen;
  Path corridor;
  // For a GeoTIFF or a ROS map. Any other map knows its rover.
  std::string rover;
  Path output;
  std::vector<Path> also;
  // A preset's name or a file. Turns are priced by the slip on it.
  std::string soil{};
};

struct Segment {
  Point from;
  Point to;
  // Of the way from `from` to `to`. In `reverse` the rover faces the other way.
  double heading = 0;
  double length = 0;
  bool reverse = false;
};

struct Visit {
  std::string name;
  Point position;
  std::size_t after_segments = 0;
  std::string comment{};
};

struct PlanResult {
  double length = 0;
  double cost = 0;
  std::vector<Pose> path;
  // The path as straight lines: an arc is cut into chords.
  std::vector<Segment> segments;
  // What drives the path from `start`, as `evaluate` takes it.
  Pose start;
  Chain chain;
  // For a tour: in the order driven, and the points that were left out with the reason.
  std::vector<Visit> visits;
  std::map<std::string, std::string> unreached;
  // The metres with a wheel on ground that is taken as safe unseen.
  double unseen_length = 0;
  // Set if the rover starts within its margin of a hazard: the length of the first leg, which leads out.
  std::optional<double> departure_length = std::nullopt;
};

PlanResult plan(const PlanRequest& request, const Context& context = {});

enum class Surface { kDem, kMesh };

struct EvaluateRequest {
  Map map;
  // Drive-command files or plans.
  std::vector<Path> commands;
  // Beside them or instead, chains in memory, with their start. All chains must start at one pose.
  std::optional<Pose> start;
  std::vector<Chain> chains;

  std::optional<int> runs;
  std::optional<std::uint64_t> seed;
  // A preset's name or a file.
  std::string soil;
  Path rules;
  std::optional<Surface> surface;
  Path output;
  // Needs a work directory, files of commands and an output.
  Path nodes;
};

// A mean with its 95% confidence interval.
struct Estimate {
  double mean = 0;
  double low = 0;
  double high = 0;
};

// Risks and probabilities are from 0 to 1.
struct ChainRisk {
  std::string name;
  Estimate risk;
  // Seconds and joules.
  Estimate time;
  Estimate energy;
  // At impact levels 1 to 3.
  std::array<Estimate, 3> collision_probability;
  // The mean of each risk index, by its name in evaluation.json.
  std::map<std::string, double> indices;
  // The index that most often sets a run's risk, or "unknown_ground"; the command in which it does (from 1), and where.
  std::string main_risk;
  int main_risk_command = 0;
  Point main_risk_position;
  // Why its reference run rules it out; its figures are then of that one run. Empty if it does not.
  std::string ruled_out;
  // The chains whose risk cannot be told from this one's with so many runs.
  std::vector<std::string> tied_with;
  // Of tipping, sliding, stalling, a critical collision or reaching unknown ground.
  double mishap_probability = 0;
  // The mean distance from a run's end to where the commands lead.
  double expected_miss = 0;
  // As in `PlanResult`.
  double unseen_length = 0;
  // The share of runs with each kind of mishap, by its name in evaluation.json.
  std::map<std::string, double> mishaps{};
};

struct EvaluateResult {
  // Best first.
  std::vector<ChainRisk> ranking;
  int runs = 0;
  std::string rover;
  std::string soil;
};

EvaluateResult evaluate(const EvaluateRequest& request, const Context& context = {});

struct Tilt {
  double roll = 0;
  double pitch = 0;
};

struct LocateRequest {
  Path directory;
  // A CSV file with left, right, pan, tilt and lit.
  Path frames;
  std::string rover;
  Path before;
  std::optional<Tilt> inclinometer;
  bool on_dem = false;
  Path output;
};

struct LocateResult {
  // Of the ground under the rover's centre.
  std::array<double, 3> position{};
  double roll = 0;
  double pitch = 0;
  double heading = 0;
  // Of those six, in that order.
  std::array<std::array<double, 6>, 6> covariance{};
  // Those that were seen, counted from 1. With none, the pose is from the silhouette, which shows no angles.
  std::vector<int> markers;
  // The root mean square of the sightings' errors, in pixels.
  double residual = 0;
  // The head's angles that would centre the rover.
  double aim_pan = 0;
  double aim_tilt = 0;
};

LocateResult locate(const LocateRequest& request, const Context& context = {});

struct DriveRequest {
  Path directory;
  // One of these two files.
  Path plan;
  Path mission;
  std::optional<std::uint64_t> seed;
  std::string soil;
  Path faults;
  std::optional<double> on_track;
  std::optional<double> off_track;
  Path output;
  // "lander" or "rover": whose cameras guide the drive. If it is empty, the lander's where the directory has a lander.
  std::string cameras{};
  // For the rover's own cameras: a file of what the operator sends meanwhile.
  Path operator_script{};
};

struct DriveEvent {
  double time = 0;
  // As the column `class` of events.csv, such as "slip".
  std::string kind;
  Point position;
  // What was seen, and what was done about it.
  std::string detail;
  std::string recovery;
};

struct DriveResult {
  // A drive that stopped short is a result and no error. Its last event says why.
  bool arrived = false;
  double time = 0;
  // From the goal: where the guided rover ended, and where the same rover ends when it drives blind.
  double final_error = 0;
  double dead_reckoning_error = 0;
  std::vector<DriveEvent> events;
  // At the start and after each move.
  std::vector<Pose> estimated_track;
  std::vector<Pose> true_track;
  // Why no uplink.yaml is written; empty if the rehearsal allows one.
  std::string no_uplink{};
};

// Rehearses a drive with the simulated rover, guided by images alone.
DriveResult drive(const DriveRequest& request, const Context& context = {});

}  // namespace shadowline::api
