#include "io/results/poses_file.h"

namespace shadowline {
namespace {

// What a file has for a metre and for a radian.
Eigen::DiagonalMatrix<double, 6> file_units() { return {1, 1, 1, degrees(1), degrees(1), degrees(1)}; }

Pose vehicle_pose_from_json(const Json& json) {
  return {rotation_from_json(json.at("rotation")), vector_from_json(json.at("origin"))};
}

Json stop_json(const PlacedStop& stop, const Placing& placing) {
  const Vec3 angles = degrees(1) * rpy_from_rotation(stop.solved.rotation);
  Json json = {{"roll", angles.x()},
               {"pitch", angles.y()},
               {"heading", angles.z()},
               {"covariance", covariance_json(stop.covariance)},
               {"local_covariance", covariance_json(stop.local_covariance)},
               {"odometry", vehicle_pose_json(stop.stated)},
               {"tied", stop.group == 0},
               {"group", placing.stops[stop.group].name},
               {"mapped", stop.is_located}};
  json.update(vehicle_pose_json(stop.solved));
  return json;
}

Json link_json(const StopLink& link, const Placing& placing) {
  return {{"from", placing.stops[link.from].name},
          {"to", placing.stops[link.to].name},
          {"surface_pairs", link.surface_pairs},
          {"image_pairs", link.image_pairs},
          {"free_directions", link.free_directions},
          {"position_error", link.error.head<3>().norm()},
          {"rotation_error", degrees(link.error.tail<3>().norm())},
          {"error_in_sigmas", link.error_in_sigmas},
          {"used", link.is_used}};
}

}  // namespace

Mat6 covariance_in_degrees(const Mat6& covariance) {
  const Mat6 in_file = file_units() * covariance * file_units();
  return (in_file + in_file.transpose()) / 2;
}

Json covariance_json(const Mat6& covariance) {
  const Mat6 in_file = covariance_in_degrees(covariance);
  Json json;
  for (int row = 0; row < in_file.rows(); ++row) {
    for (int column = 0; column < in_file.cols(); ++column) json[row].push_back(in_file(row, column));
  }
  return json;
}

Mat6 covariance_from_json(const Json& json) {
  Mat6 covariance;
  for (int row = 0; row < covariance.rows(); ++row) {
    for (int column = 0; column < covariance.cols(); ++column) covariance(row, column) = json.at(row).at(column);
  }
  return file_units().inverse() * covariance * file_units().inverse();
}

Json vehicle_pose_json(const Pose& map_from_vehicle) {
  return {{"rotation", to_json(map_from_vehicle.rotation)}, {"origin", to_json(map_from_vehicle.translation)}};
}

Json to_json(const Placing& placing) {
  Json json = {{"links", Json::array()}};
  for (const PlacedStop& stop : placing.stops) {
    json["order"].push_back(stop.name);
    json["stops"][stop.name] = stop_json(stop, placing);
  }
  for (const StopLink& link : placing.links) json["links"].push_back(link_json(link, placing));
  return json;
}

std::vector<PlacedStop> placed_stops_from_json(const Json& json, const fs::path& path) {
  std::vector<PlacedStop> stops;
  reading_json(path, [&] {
    const std::vector<std::string> order = json.at("order");
    for (const std::string& name : order) {
      const Json& stop = json.at("stops").at(name);
      stops.push_back(
          {.name = name,
           .stated = vehicle_pose_from_json(stop.at("odometry")),
           .solved = vehicle_pose_from_json(stop),
           .covariance = covariance_from_json(stop.at("covariance")),
           .local_covariance = covariance_from_json(stop.at("local_covariance")),
           .group = static_cast<int>(std::ranges::find(order, stop.at("group").get<std::string>()) - order.begin()),
           .is_located = stop.at("mapped")});
    }
  });
  return stops;
}

}  // namespace shadowline
