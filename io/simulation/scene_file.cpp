#include "io/simulation/scene_file.h"

#include <fmt/format.h>

#include "core/limits.h"
#include "io/cameras/site_file.h"
#include "io/objects/objects_file.h"
#include "io/text/json.h"

namespace shadowline {
namespace {

void read_landscape(const Node& document, LandscapeOptions& landscape) {
  if (const Node* terrain = document.find("terrain")) {
    terrain->allow_keys({"radius", "relief", "craters", "rock_density", "largest_rock", "texture"});
    terrain->read("radius", landscape.radius, 1, 100);
    terrain->read("relief", landscape.relief, 0, 5);
    terrain->read("craters", landscape.craters, 0, 200);
    terrain->read("rock_density", landscape.rock_density, 0, 100);
    terrain->read("largest_rock", landscape.largest_rock, 0.03, 5);
    terrain->read("texture", landscape.texture, 0, 3);
  }
  if (const Node* sun = document.find("sun")) {
    sun->allow_keys({"heading", "elevation"});
    sun->read_angle("heading", landscape.sun_heading, -360, 360);
    sun->read_angle("elevation", landscape.sun_elevation, 2, 90);
  }
}

void read_camera(const Node& camera, Scene& scene) {
  camera.allow_keys({"size", "field_of_view", "distortion", "noise", "vignetting", "samples"});
  if (const Node* size = camera.find("size")) {
    size->numbers(2);
    scene.size = {size->items()[0].integer(64, 8192), size->items()[1].integer(64, 8192)};
  }
  camera.read_angle("field_of_view", scene.field_of_view, 2, 110);
  camera.read("distortion", scene.radial_distortion, -0.3, 0.3);
  camera.read("noise", scene.sensor.noise, 0, 50);
  camera.read("vignetting", scene.sensor.vignetting, 0, 0.9);
  camera.read("samples", scene.sensor.samples, 1, 16);
}

void read_rings(const Node& rings, Scene& scene) {
  scene.rings.clear();
  int views = 0;
  for (const Node& entry : rings.items()) {
    entry.allow_keys({"tilt", "views", "pan_step"});
    Ring& ring = scene.rings.emplace_back(
        Ring{radians(entry.at("tilt").number(-90, 90)), entry.at("views").integer(1, limits::kViews)});
    entry.read_angle("pan_step", ring.pan_step, -180, 180);
    views += ring.views;
  }
  if (views < 1 || views > limits::kViews) {
    rings.fail(fmt::format("the rings have {} views, and must have 1 to {}", views, limits::kViews));
  }
}

TraverseOptions read_traverse(const Node& node) {
  node.allow_keys({"stops", "step", "turn", "slip", "heading_sigma", "inclinometer_sigma", "sun_step"});
  TraverseOptions traverse;
  node.read("stops", traverse.stops, 2, limits::kStops);
  node.read_length("step", traverse.step, 0.01, 50);
  node.read_angle("turn", traverse.turn, -180, 180);
  node.read("slip", traverse.slip, 0, 1);
  node.read_angle("heading_sigma", traverse.heading_sigma, 0, 90);
  node.read_angle("inclinometer_sigma", traverse.inclinometer_sigma, 0, 5);
  node.read_angle("sun_step", traverse.sun_step, -180, 180);
  return traverse;
}

void read_colour_factors(const Node& document, std::string_view key, Vec3& factors) {
  const Node* colour = document.find(key);
  if (colour == nullptr) return;
  colour->numbers(3);
  for (int channel = 0; channel < 3; ++channel) factors[channel] = colour->items()[channel].number(2, 255) / 255;
}

void read_scene_objects(const Node& document, Scene& scene) {
  if (const Node* objects = document.find("objects")) {
    for (const Node& entry : object_entries(*objects)) {
      SceneObject& object = scene.objects.emplace_back(SceneObject{object_from_node(entry, {"at"})});
      const Node* at = entry.find("at");
      if (at == nullptr) continue;
      const Vec3 place = at->vector();
      if (place.head<2>().lpNorm<Eigen::Infinity>() > scene.landscape.radius) {
        at->fail("this place lies past terrain.radius; write [x, y, heading] in metres and degrees");
      }
      object.at = Pose2{place.head<2>(), radians(place.z())};
    }
  }
  document.read("decoys", scene.decoys, 0, limits::kObjects);
  read_colour_factors(document, "soil_colour", scene.colours.soil);
  read_colour_factors(document, "light_colour", scene.colours.light);
}

}  // namespace

void read_lens_error(const Node& stated, LensError& error) {
  stated.allow_keys({"focal_length", "principal_point", "distortion"});
  stated.read("focal_length", error.focal_length, 0, 100);
  stated.read("principal_point", error.principal_point, 0, 100);
  stated.read("distortion", error.distortion, 0, 0.1);
}

SceneFile read_scene(const fs::path& path) {
  const Node document = read_document(path);
  document.allow_keys({"format", "name", "terrain", "sun", "camera", "head", "attitude", "rings", "knock",
                       "encoder_sigma", "lens_error", "truth_cell", "traverse", "objects", "decoys", "soil_colour",
                       "light_colour"});
  SceneFile file;
  Scene& scene = file.scene;
  if (const Node* name = document.find("name")) scene.name = name->text();
  read_landscape(document, scene.landscape);
  if (const Node* camera = document.find("camera")) read_camera(*camera, scene);
  if (const Node* head = document.find("head")) {
    head->allow_keys({"baseline", "toe_in", "height", "offset"});
    head->read("baseline", scene.baseline, 0.01, 5);
    head->read_angle("toe_in", scene.toe_in, -30, 45);
    head->read("height", scene.height, 0.3, 30);
    if (const Node* offset = head->find("offset")) scene.offset = offset->vector();
  }
  scene.map_from_lander = attitude_from_node(document);
  if (const Node* rings = document.find("rings")) read_rings(*rings, scene);
  document.read_angle("knock", scene.knock, 0, 10);
  document.read_angle("encoder_sigma", scene.encoder_sigma, 0, 2);
  if (const Node* error = document.find("lens_error")) read_lens_error(*error, scene.lens_error);
  if (const Node* traverse = document.find("traverse")) scene.traverse = read_traverse(*traverse);
  read_scene_objects(document, scene);
  document.read_length("truth_cell", file.truth_cell, scene.landscape.radius / 4000, 1);
  return file;
}

MissionScene read_mission_scene(const fs::path& path) {
  const Node document = made_strict(read_document(path));
  document.allow_only_keys({"format", "terrain", "sun", "objects", "decoys", "soil_colour", "light_colour", "hills",
                            "trenches", "loose_patches"});
  MissionScene site;
  read_landscape(document, site.scene.landscape);
  read_scene_objects(document, site.scene);
  document.read("hills", site.hills, 0, 100);
  document.read("trenches", site.trenches, 0, 100);
  document.read("loose_patches", site.loose_patches, 0, 100);
  return site;
}

std::string site_file_text(const Scene& scene, const Survey& survey) {
  std::string text = fmt::format("format: 1\nname: {}\ncameras:\n", Json(scene.name).dump());
  for (const int eye : {kLeft, kRight}) {
    const Lens& lens = survey.views[0].cameras[eye].lens;
    text += fmt::format(
        "  {}:\n    size: [{}, {}]\n    fx: {}\n    fy: {}\n    cx: {}\n    cy: {}\n    distortion: [{}, 0, 0, 0, 0]\n",
        kEyeNames[eye], lens.size.width, lens.size.height, lens.fx, lens.fy, lens.cx, lens.cy, lens.distortion[0]);
  }
  const Vec3& position = survey.map_from_vehicle.translation;
  if (scene.traverse) text += fmt::format("position: [{:.12g}]\n", fmt::join(position.begin(), position.end(), ", "));
  const Vec3 angles = rpy_from_rotation(survey.map_from_vehicle.rotation);
  return text + fmt::format(
                    "head:\n  baseline: {}\n  toe_in: {:.12g}\n  height: {}\n  offset: [{}]\nattitude: {{roll: "
                    "{:.12g}, pitch: {:.12g}, yaw: {:.12g}}}\nviews: views.csv\n",
                    scene.baseline, degrees(scene.toe_in), scene.height,
                    fmt::join(scene.offset.data(), scene.offset.data() + 3, ", "), degrees(angles.x()),
                    degrees(angles.y()), degrees(angles.z()));
}

std::string views_table_text(const Survey& survey) {
  std::string table = "name,left,right,pan,tilt\n";
  for (const View& view : survey.views) {
    table += fmt::format("{},{},{},{:.12g},{:.12g}\n", view.name, view.frames[kLeft].path, view.frames[kRight].path,
                         degrees(view.pan), degrees(view.tilt));
  }
  return table;
}

}  // namespace shadowline
