#include "io/driving/rover_file.h"

#include "io/presets.h"

namespace shadowline {
namespace {

void read_running_gear(const Node& document, Rover& rover) {
  rover.wheelbase = 0.75 * rover.length;
  rover.track = 0.85 * rover.width;
  document.read("wheelbase", rover.wheelbase, 0.01, 2 * rover.length);
  document.read("track", rover.track, 0.01, 2 * rover.width);
  rover.wheel_radius = rover.length / 5;
  const Node* wheel = document.find("wheel");
  if (wheel != nullptr) {
    wheel->allow_keys({"radius", "width", "rate"});
    wheel->read("radius", rover.wheel_radius, 0.002, rover.length);
    wheel->read_angle("rate", rover.wheel_rate, 0.001, 3600);
  }
  rover.wheel_width = rover.wheel_radius / 2;
  if (wheel != nullptr) wheel->read("width", rover.wheel_width, 0.002, rover.width);
  rover.suspension = rover.wheel_radius / 5;
  document.read("suspension", rover.suspension, 1e-4, 2 * rover.length);
  if (const Node* tracked = document.find("tracked")) rover.tracked = tracked->boolean();
  const Node* contacts = document.find("contacts");
  if (contacts == nullptr) {
    const int each_side = rover.tracked ? 5 : 2;
    for (int i = 0; i < 2 * each_side; ++i) {
      const int place = i / 2;
      rover.contacts.emplace_back(rover.wheelbase * (0.5 - place / (each_side - 1.0)), rover.track * (0.5 - i % 2));
    }
    return;
  }
  Eigen::AlignedBox2d spread;
  for (const Node& contact : contacts->items()) {
    spread.extend(rover.contacts.emplace_back(contact.numbers(2).data()));
    if (rover.contacts.back().norm() > 2 * rover.radius()) {
      contact.fail("this contact lies outside the rover: is it in metres, as it must be?");
    }
  }
  if (rover.contacts.size() < 3 || rover.contacts.size() > 32 || spread.min().maxCoeff() >= 0 ||
      spread.max().minCoeff() <= 0) {
    contacts->fail("list 3 to 32 contacts as [forward, left], on every side of the rover's centre");
  }
}

void read_limits(const Node& document, Rover& rover) {
  rover.clearance = rover.wheel_radius;
  rover.max_step = 0.75 * rover.wheel_radius;
  rover.max_slope = radians(20);
  rover.safety_margin = rover.length / 10;
  document.read("clearance", rover.clearance, 0.001, 2 * rover.length);
  document.read("max_step", rover.max_step, 0.001, 2 * rover.length);
  document.read_angle("max_slope", rover.max_slope, 1.6, 80);
  document.read("safety_margin", rover.safety_margin, 0, 4 * rover.length + 1);
  document.read("localisation_error", rover.localisation_error, 0, 100);
  document.read("tether_length", rover.tether_length, 0, 1e5);
  rover.impact_heights = {0.4 * rover.max_step, 0.75 * rover.max_step, 1.25 * rover.max_step};
  if (const Node* heights = document.find("impact_heights")) {
    const Vec3 values = heights->vector();
    if (!(0 < values.x() && values.x() < values.y() && values.y() < values.z())) {
      heights->fail("impact_heights must be three rising heights above 0");
    }
    rover.impact_heights = {values.x(), values.y(), values.z()};
  }
}

}  // namespace

Rover rover_from_node(const Node& document) {
  document.allow_keys({"format",
                       "name",
                       "length",
                       "width",
                       "mass",
                       "wheelbase",
                       "track",
                       "wheel",
                       "tracked",
                       "suspension",
                       "contacts",
                       "clearance",
                       "max_step",
                       "max_slope",
                       "safety_margin",
                       "localisation_error",
                       "impact_heights",
                       "tether_length",
                       "centre_of_mass_height",
                       "idle_power",
                       "solar_panels",
                       "markers"});
  Rover rover;
  if (const Node* name = document.find("name")) rover.name = name->text();
  rover.length = document.at("length").number(0.02, 15);
  rover.width = document.at("width").number(0.02, 15);
  rover.mass = 100 * rover.length * rover.width;
  document.read("mass", rover.mass, 0.01, 2e4);
  read_running_gear(document, rover);
  read_limits(document, rover);
  rover.centre_of_mass_height = 1.4 * rover.clearance;
  document.read("centre_of_mass_height", rover.centre_of_mass_height, 0, 3 * rover.length);
  rover.idle_power = rover.mass / 10;
  document.read("idle_power", rover.idle_power, 0, 1e5);
  if (const Node* panels = document.find("solar_panels")) {
    for (const Node& panel : panels->items()) rover.solar_panels.push_back(panel.box());
  }
  if (const Node* markers = document.find("markers")) {
    for (const Node& marker : markers->items()) rover.markers.push_back(marker.vector());
  }
  return rover;
}

Rover read_rover(const std::string& name) { return rover_from_node(read_document(preset_or_file("rovers", name))); }

}  // namespace shadowline
