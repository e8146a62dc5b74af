#include "io/objects/objects_file.h"

#include <fmt/format.h>

#include <set>

#include "core/limits.h"

namespace shadowline {
namespace {

// In metres. A size in centimetres or millimetres is mostly above the longest.
constexpr double kShortestObjectSide = 0.002;
constexpr double kLongestObjectSide = 3;

Vec3 read_paint_colour(const Node& entry) {
  // The share by which the weakest channel must be below the strongest. Soil has about 0.4, and a paler paint has too
  // little colour to be told from a grey rock.
  constexpr double kLeastSaturation = 0.3;
  const Node* american = entry.find("color");
  const Node& node = american != nullptr ? *american : entry.at("colour");
  if (node.kind != Node::Kind::kList) node.fail("write the colour as [red, green, blue], each from 0 to 255");
  Vec3 colour = node.vector();
  if (colour.minCoeff() < 0 || colour.maxCoeff() > 255) node.fail("red, green and blue must each be from 0 to 255");
  if (colour.minCoeff() >= (1 - kLeastSaturation) * colour.maxCoeff()) {
    node.fail(fmt::format("the colour of {} is white, grey, black or pale, and objects are found by a strong colour",
                          entry.key));
  }
  return colour;
}

Solid read_object_solid(const Node& entry) {
  const Node* box = entry.find("box");
  const Node* cylinder = entry.find("cylinder");
  if ((box == nullptr) == (cylinder == nullptr)) {
    entry.fail(fmt::format("give {} one shape: box: [x, y, z], or cylinder: {{radius: R, height: H}}", entry.key));
  }
  if (cylinder != nullptr) {
    cylinder->allow_only_keys({"radius", "height"});
    return Solid::cylinder(cylinder->at("radius").length(kShortestObjectSide / 2, kLongestObjectSide / 2),
                           cylinder->at("height").length(kShortestObjectSide, kLongestObjectSide));
  }
  Vec3 sides = box->vector();
  for (int axis = 0; axis < 3; ++axis) sides[axis] = box->items()[axis].length(kShortestObjectSide, kLongestObjectSide);
  return Solid::box(sides);
}

}  // namespace

ObjectModel object_from_node(const Node& entry, const std::vector<std::string>& further_keys) {
  std::vector<std::string> keys = {"colour", "color", "box", "cylinder", "mass"};
  keys.insert(keys.end(), further_keys.begin(), further_keys.end());
  entry.allow_keys(keys);
  ObjectModel model{.name = entry.key, .colour = read_paint_colour(entry), .solid = read_object_solid(entry)};
  if (const Node* mass = entry.find("mass")) model.mass = mass->number(1e-4, 100);
  return model;
}

const std::vector<Node>& object_entries(const Node& objects) {
  if (objects.kind != Node::Kind::kMap || objects.children.empty() || std::ssize(objects.children) > limits::kObjects) {
    objects.fail(
        fmt::format("objects must hold 1 to {} entries, such as  cup: {{colour: [30, 70, 200], box: [0.1, 0.1, 0.2]}}",
                    limits::kObjects));
  }
  std::set<std::string> names;
  for (const Node& entry : objects.children) {
    if (!names.insert(entry.key).second) entry.fail(fmt::format("two objects are named \"{}\"; rename one", entry.key));
  }
  return objects.children;
}

std::vector<ObjectModel> read_objects(const fs::path& path) {
  const Node document = read_document(path);
  document.allow_keys({"format", "objects"});
  const std::vector<Node>& entries = object_entries(document.at("objects"));
  std::vector<ObjectModel> objects(entries.size());
  std::ranges::transform(entries, objects.begin(), [](const Node& entry) { return object_from_node(entry); });
  return objects;
}

Json object_json(const ObjectModel& object) {
  const Vec3& size = object.solid.size;
  Json json = {{"colour", to_json(object.colour)}};
  if (object.solid.kind == Solid::Kind::kBox) {
    json["box"] = to_json(size);
  } else {
    json["cylinder"] = {{"radius", size.x() / 2}, {"height", size.z()}};
  }
  if (object.mass) json["mass"] = *object.mass;
  return json;
}

std::string objects_file_text(const std::vector<ObjectModel>& objects) {
  std::string text = "format: 1\nobjects:\n";
  for (const ObjectModel& object : objects) {
    text += fmt::format("  {}: {}\n", Json(object.name).dump(), object_json(object).dump());
  }
  return text;
}

}  // namespace shadowline
