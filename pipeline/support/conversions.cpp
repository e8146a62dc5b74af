#include "pipeline/support/conversions.h"

#include "core/error.h"
#include "core/limits.h"

namespace shadowline {
namespace {

double within(const char* name, double value, double low, double high) {
  if (!(value >= low && value <= high)) {
    throw InputError("{} is {}: give a number from {} to {}", name, value, low, high);
  }
  return value;
}

}  // namespace

void check_layer(const char* name, int columns, int rows, const void* values) {
  if (values == nullptr || columns < 1 || rows < 1 || std::int64_t{columns} * rows > limits::kGridCells) {
    throw InputError("{} has {} × {} values{}; a layer has 1 to {} million", name, columns, rows,
                     values == nullptr ? " and no memory" : "", limits::kGridCells / 1'000'000);
  }
}

api::Grid to_api(const Grid& grid) {
  const Vec2 corner = grid.from_metres({grid.west, grid.north});
  const Vec2 cell = grid.from_metres({grid.cell_x, grid.cell_y});
  return {.west = corner.x(), .north = corner.y(), .cell_x = cell.x(), .cell_y = cell.y()};
}

api::Point to_api(const Vec2& place) { return {place.x(), place.y()}; }

api::Pose to_api(const Pose2& pose) {
  return {pose.position.x(), pose.position.y(), degrees(wrap_angle(pose.heading))};
}

std::vector<api::Pose> to_api(const std::vector<Pose2>& track) {
  std::vector<api::Pose> poses;
  poses.reserve(track.size());
  for (const Pose2& pose : track) poses.push_back(to_api(pose));
  return poses;
}

api::Chain to_api(const Chain& chain) {
  api::Chain result{chain.name, {}};
  for (const DriveCommand& command : chain.commands) {
    result.commands.push_back({command.delta_position, degrees(command.delta_heading), degrees(command.wheel_rate)});
  }
  return result;
}

Pose2 from_api(const api::Pose& pose) {
  return {{within("x", pose.x, -limits::kCoordinate, limits::kCoordinate),
           within("y", pose.y, -limits::kCoordinate, limits::kCoordinate)},
          radians(within("heading", pose.heading, -720, 720))};
}

Chain from_api(const api::Chain& chain, double usual_wheel_rate) {
  if (chain.name.empty() || chain.commands.empty() || chain.commands.size() > limits::kCommands) {
    throw InputError("the chain \"{}\" must have a name and 1 to {} commands", chain.name, limits::kCommands);
  }
  Chain result{chain.name, {}};
  for (const api::DriveCommand& command : chain.commands) {
    result.commands.push_back(
        {within("delta_position", command.delta_position, -limits::kCommandLength, limits::kCommandLength),
         radians(within("delta_heading", command.delta_heading, -limits::kCommandDegrees, limits::kCommandDegrees)),
         command.wheel_rate
             ? radians(within("wheel_rate", *command.wheel_rate, limits::kSlowestWheel, limits::kFastestWheel))
             : usual_wheel_rate});
  }
  return result;
}

}  // namespace shadowline
