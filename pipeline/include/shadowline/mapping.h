// From images to terrain maps. A request's fields are named like the command's flags and have their units and ranges:
// metres, seconds and degrees. A field that is left empty takes the flag's default. Later releases add fields at the
// end of a struct. Every function throws `Error`, and may be called from several threads at once.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "shadowline/layer.h"

namespace shadowline::api {

using Path = std::filesystem::path;
// By the names that `--weights` or `--criteria` takes. A name that is left out keeps its default.
using Weights = std::map<std::string, double>;

enum class Matcher { kSemiGlobal, kScanLine };
enum class RosMode { kTrinary, kScale, kRaw };

// What the stages are told. A work directory keeps them. In an update, false turns a flag off again.
struct Settings {
  // At most one of these three.
  Path calibration;
  std::optional<bool> no_calibrate;
  std::optional<bool> refine_lenses;

  std::optional<Matcher> matcher;

  std::optional<double> cell;
  std::optional<double> radius;
  std::optional<bool> fill_holes;

  // A preset's name or a file.
  std::string rover;
  std::optional<Weights> weights;
  // An empty list takes away the files that the directory had.
  std::optional<std::vector<Path>> zones;
  std::optional<std::vector<Path>> soil;
  std::optional<double> safe_radius;
  std::optional<RosMode> ros_mode;

  std::optional<double> max_error;
  std::optional<int> max_triangles;

  // A coordinate system, and in it either the map's origin as "X,Y" or "X,Y,Z", or a file of control points.
  std::string crs;
  std::string origin;
  Path control;
};

struct RunRequest {
  // Site files, folders that hold site.yaml or such folders, or labelled mission images.
  std::vector<Path> inputs;
  // Instead of `inputs`, anyone's DEM.
  Path dem;
  // The work directory.
  Path output;
  // They replace the directory's.
  Settings settings;
  // Run this stage and what it needs; empty for all.
  std::string until;
  bool strict = false;
  Path nodes;
};

struct UpdateRequest {
  Path directory;
  // Those that are given replace the directory's, and the others stay.
  Settings settings;
  std::string until;
  bool strict = false;
  Path nodes;
};

struct StageOutcome {
  std::string name;
  // False if its products were current.
  bool computed = false;
  double seconds = 0;
  // For people; its wording may change.
  std::string summary;
};

struct RunResult {
  Path directory;
  // In the order in which they ran.
  std::vector<StageOutcome> stages;
  // With the reason.
  std::map<std::string, std::string> skipped_views;
  std::vector<std::string> warnings;
};

// Makes a work directory, or starts an existing one afresh, and runs the stages whose products are stale.
RunResult run(const RunRequest& request, const Context& context = {});
// Runs the stale stages of an existing work directory.
RunResult update(const UpdateRequest& request, const Context& context = {});

// A file, or grey values in memory, from 0 for black.
using Image = std::variant<Path, Layer<std::uint8_t>, Layer<std::uint16_t>, Layer<float>>;

struct MatchRequest {
  // A rectified pair.
  Image left;
  Image right;
  std::optional<double> min_disparity;
  std::optional<double> max_disparity;
  std::optional<Matcher> matcher;
  // TIFF files to write the disparity and its sigma to, if any.
  Path output;
  Path sigma;
};

struct MatchResult {
  // Left column minus right column, and its standard deviation, in pixels. NaN where there is no match.
  Layer<float> disparity;
  Layer<float> sigma;
  // 0 for a match, else why there is none, as an index into `reason_names`.
  Layer<std::uint8_t> reason;
  std::vector<std::string> reason_names;
};

MatchResult match(const MatchRequest& request, const Context& context = {});

// The layers are those of a work directory's dem/. Only the grid and the heights must be there. Without a sigma the
// heights count as exact, and without a ceiling a narrow gap is taken to hide nothing.
struct Dem {
  Grid grid;
  // NaN where not measured. Without a state, a no-data value such as -9999 is recognised too, with a warning.
  Layer<float> height;
  // The heights' standard deviation, and the part of it that differs from cell to cell.
  Layer<float> sigma;
  Layer<float> sigma_local;
  // The highest that occluded ground can be; NaN elsewhere.
  Layer<float> ceiling;
  // 0 out of view, 1 measured, 2 occluded, 3 in view but unmatched. A height counts only where this is 1.
  Layer<std::uint8_t> state;
  // What one unit of the grid's x and y is in metres.
  double metres_per_x = 1;
  double metres_per_y = 1;
  // What to add to each height, for heights that a float holds only roughly, such as a planet's radii. May be empty.
  Layer<float> height_remainder;
};

Dem read_dem(const Path& directory, const Context& context = {});

struct Rock {
  double x = 0;
  double y = 0;
  double height = 0;
  double radius = 0;
  // 1 felt, 2 hard to cross, 3 critical.
  int level = 0;
};

// For the library alone.
struct CostMapAccess;

// The travel costs of one rover, with the terrain and the rover that they are of: all that planning and evaluating
// need. It never changes, and copies share it. The layers are those of a work directory's costmap/.
class CostMap {
 public:
  // Moving copies too, so that no cost map is ever empty.
  CostMap(const CostMap&) = default;
  CostMap& operator=(const CostMap&) = default;

  Grid grid() const;
  // As in `Dem`.
  double metres_per_x() const;
  double metres_per_y() const;
  // For each metre that the rover's centre travels: 1 or more, infinite where forbidden, NaN where unknown.
  Layer<float> cost() const;
  // 0 unknown, 1 green, 2 orange, 3 red.
  Layer<std::uint8_t> zones() const;
  // Why a cell is red, as the bits of reasons.tif.
  Layer<std::uint8_t> reasons() const;
  // Degrees, metres and metres.
  Layer<float> slope() const;
  Layer<float> step() const;
  Layer<float> roughness() const;
  std::vector<Rock> rocks() const;

 private:
  friend struct CostMapAccess;
  struct Data;
  explicit CostMap(std::shared_ptr<const Data> data) : data_(std::move(data)) {}

  std::shared_ptr<const Data> data_;
};

struct CostMapRequest {
  Dem dem;
  // A preset's name or a file.
  std::string rover;
  std::optional<Weights> weights;
  std::vector<Path> zones;
  std::vector<Path> soil;
};

// From heights in memory. It writes no file.
CostMap make_cost_map(const CostMapRequest& request, const Context& context = {});
CostMap read_cost_map(const Path& directory, const Context& context = {});

}  // namespace shadowline::api
