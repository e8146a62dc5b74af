#include "io/objects/found_file.h"

#include "core/error.h"
#include "io/objects/objects_file.h"
#include "io/results/poses_file.h"

namespace shadowline {
namespace {

// By `ObjectCandidate::Status`.
constexpr std::array kCandidateStatusNames = {"found", "seen_from_afar", "other_shape"};

Json candidate_json(const ObjectCandidate& candidate) {
  Json json = {{"status", kCandidateStatusNames.at(static_cast<std::size_t>(candidate.status))},
               {"position", to_json(candidate.map_from_object.translation)},
               {"position_sigma", std::sqrt(candidate.covariance.topLeftCorner<3, 3>().trace())},
               {"votes", candidate.votes},
               {"hue_error", degrees(candidate.hue_error)}};
  if (candidate.rating > 0) json["rating"] = candidate.rating;
  if (candidate.status == ObjectCandidate::Status::kFound) {
    json["rotation"] = to_json(candidate.map_from_object.rotation);
    json["covariance"] = covariance_json(candidate.covariance);
  }
  return json;
}

Json symmetries_json(const Solid& solid) {
  constexpr std::array kAxisNames = {"x", "y", "z"};
  Json json = Json::array();
  for (const Symmetry& symmetry : symmetries_of(solid)) {
    json.push_back({{"axis", kAxisNames.at(symmetry.axis)},
                    {"degrees", symmetry.angle > 0 ? Json(std::lround(degrees(symmetry.angle))) : Json("any")}});
  }
  return json;
}

Json vote_grid_json(const VoteGrid& grid) {
  const auto to_millimetres = [](double metres) { return std::round(1000 * metres) / 1000; };
  Json cells = Json::array();
  for (const auto& [centre, votes] : grid.cells) {
    cells.push_back({to_millimetres(centre.x()), to_millimetres(centre.y()), votes});
  }
  return {{"cell", grid.side}, {"cells", cells}};
}

Json finding_json(const Finding& finding) {
  Json json = finding.best ? candidate_json(*finding.best) : Json{{"status", "not_found"}};
  json["found"] = finding.is_found();
  json["model"] = object_json(finding.model);
  if (finding.is_found()) json["symmetries"] = symmetries_json(finding.model.solid);
  if (const auto& pose = finding.look_from) {
    json["look_from"] = {pose->position.x(), pose->position.y(), degrees(pose->heading)};
  }
  json["other_places"] = Json::array();
  for (const ObjectCandidate& other : finding.others) json["other_places"].push_back(candidate_json(other));
  json["vote_grid"] = vote_grid_json(finding.votes);
  return json;
}

PlacedObject placed_object_from_json(const std::string& name, const Json& entry, const fs::path& path) {
  Node model = parse_yaml(entry.at("model").dump(), path.string());
  model.key = name;
  PlacedObject object{
      .model = object_from_node(model),
      .map_from_object = {rotation_from_json(entry.at("rotation")), vector_from_json(entry.at("position"))}};
  object.covariance = covariance_from_json(entry.at("covariance"));
  return object;
}

}  // namespace

Json findings_json(const std::vector<Finding>& findings) {
  Json json;
  for (const Finding& finding : findings) json["objects"][finding.model.name] = finding_json(finding);
  return json;
}

FoundObjects read_found_objects(const fs::path& path) {
  if (const std::string extension = path.extension().string(); extension == ".yaml" || extension == ".yml") {
    throw InputError("{}: give the JSON file that `shadowline find` wrote, not the objects to look for", path.string());
  }
  return found_objects_from_json(read_json(path), path);
}

FoundObjects found_objects_from_json(const Json& json, const fs::path& path) {
  if (!json.contains("objects")) {
    throw InputError("{}: it has no objects; give the file that `shadowline find` wrote", path.string());
  }
  FoundObjects found;
  reading_json(path, [&] {
    found.cameras = json.value("cameras", "");
    for (const auto& [name, entry] : json.at("objects").items()) {
      if (entry.at("found").get<bool>()) {
        found.placed.push_back(placed_object_from_json(name, entry, path));
      } else {
        found.not_found.push_back(name);
      }
    }
  });
  return found;
}

}  // namespace shadowline
