#include "io/driving/rover_file.h"

#include <fmt/format.h>

#include "io/presets.h"

namespace shadowline {
namespace {

// What a file leaves out is set in these proportions. They are judgements that give a plausible small rover from two
// numbers, and no measurements. The bounds in the readers below are wide: they only catch a wrong unit.
namespace rover_defaults {
constexpr double kKilogramsPerSquareMetre = 100;
constexpr double kKilogramsPerIdleWatt = 10;
constexpr double kWheelbasePerLength = 0.75;
constexpr double kTrackPerWidth = 0.85;
constexpr double kLengthInWheelRadii = 5;
constexpr double kWheelRadiusInWheelWidths = 2;
constexpr double kWheelRadiusInSuspensionTravels = 5;
constexpr double kLengthInSafetyMargins = 10;
constexpr double kMaxStepPerWheelRadius = 0.75;
constexpr double kMaxSlope = radians(20);
constexpr std::array<double, 3> kImpactHeightsPerMaxStep = {0.4, 0.75, 1.25};
constexpr double kCentreOfMassHeightPerClearance = 1.4;
constexpr int kWheelsEachSide = 2;
constexpr int kTrackPatchesEachSide = 5;
}  // namespace rover_defaults

// A plane needs three. The evaluator's time grows with their number.
constexpr std::size_t kFewestContacts = 3;
constexpr std::size_t kMostContacts = 32;

// Evenly spaced from front to back, with the left one first in each pair.
std::vector<Vec2> default_contacts(const Rover& rover) {
  const int each_side = rover.tracked ? rover_defaults::kTrackPatchesEachSide : rover_defaults::kWheelsEachSide;
  std::vector<Vec2> contacts;
  for (int place = 0; place < each_side; ++place) {
    const double forward = rover.wheelbase * (0.5 - place / (each_side - 1.0));
    contacts.emplace_back(forward, rover.track / 2);
    contacts.emplace_back(forward, -rover.track / 2);
  }
  return contacts;
}

std::vector<Vec2> read_contacts(const Node& listed, const RoverShape& shape) {
  std::vector<Vec2> contacts;
  Eigen::AlignedBox2d spread;
  for (const Node& item : listed.items()) {
    const Vec2 contact(item.numbers(2).data());
    if (contact.norm() > 2 * shape.radius()) {
      item.fail("this contact lies outside the rover: is it in metres, as it must be?");
    }
    contacts.push_back(contact);
    spread.extend(contact);
  }
  const bool surround_centre = spread.min().maxCoeff() < 0 && spread.max().minCoeff() > 0;
  if (contacts.size() < kFewestContacts || contacts.size() > kMostContacts || !surround_centre) {
    listed.fail(fmt::format("list {} to {} contacts as [forward, left], on every side of the rover's centre",
                            kFewestContacts, kMostContacts));
  }
  return contacts;
}

void read_wheel(const Node* wheel, Rover& rover) {
  rover.wheel_radius = rover.length / rover_defaults::kLengthInWheelRadii;
  if (wheel != nullptr) {
    wheel->allow_keys({"radius", "width", "rate"});
    wheel->read_length("radius", rover.wheel_radius, 0.002, rover.length);
    wheel->read_angle("rate", rover.wheel_rate, 0.001, 3600);
  }
  rover.wheel_width = rover.wheel_radius / rover_defaults::kWheelRadiusInWheelWidths;
  if (wheel != nullptr) wheel->read_length("width", rover.wheel_width, 0.002, rover.width);
}

void read_running_gear(const Node& document, Rover& rover) {
  rover.wheelbase = rover_defaults::kWheelbasePerLength * rover.length;
  rover.track = rover_defaults::kTrackPerWidth * rover.width;
  document.read_length("wheelbase", rover.wheelbase, 0.01, 2 * rover.length);
  document.read_length("track", rover.track, 0.01, 2 * rover.width);
  read_wheel(document.find("wheel"), rover);
  rover.suspension = rover.wheel_radius / rover_defaults::kWheelRadiusInSuspensionTravels;
  document.read_length("suspension", rover.suspension, 1e-4, 2 * rover.length);
  if (const Node* tracked = document.find("tracked")) rover.tracked = tracked->boolean();
  if (const Node* steered = document.find("steered")) {
    rover.steered = steered->boolean();
    if (rover.steered && rover.tracked) steered->fail("tracks cannot be steered; take out `steered` or `tracked`");
  }
  document.read_length("min_turn_radius", rover.min_turn_radius, 0, 20 * rover.length);
  const Node* contacts = document.find("contacts");
  rover.contacts = contacts != nullptr ? read_contacts(*contacts, rover) : default_contacts(rover);
}

void read_limits(const Node& document, Rover& rover) {
  rover.clearance = rover.wheel_radius;
  rover.max_step = rover_defaults::kMaxStepPerWheelRadius * rover.wheel_radius;
  rover.max_slope = rover_defaults::kMaxSlope;
  rover.safety_margin = rover.length / rover_defaults::kLengthInSafetyMargins;
  document.read_length("clearance", rover.clearance, 0.001, 2 * rover.length);
  rover.body_clearance = rover.clearance;
  document.read_length("body_clearance", rover.body_clearance, 0.001, 2 * rover.length);
  document.read_length("max_step", rover.max_step, 0.001, 2 * rover.length);
  // The lower bound is above π/2, so that any slope in radians is refused.
  document.read_angle("max_slope", rover.max_slope, 1.6, 80);
  document.read_length("safety_margin", rover.safety_margin, 0, 4 * rover.length + 1);
  document.read_length("localisation_error", rover.localisation_error, 0, 100);
  document.read_length("tether_length", rover.tether_length, 0, 1e5);
  rover.impact_heights = rover_defaults::kImpactHeightsPerMaxStep;
  for (double& height : rover.impact_heights) height *= rover.max_step;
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
                       "height",
                       "mass",
                       "wheelbase",
                       "track",
                       "wheel",
                       "tracked",
                       "steered",
                       "min_turn_radius",
                       "body_clearance",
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
  rover.length = document.at("length").length(0.02, 15);
  rover.width = document.at("width").length(0.02, 15);
  rover.mass = rover_defaults::kKilogramsPerSquareMetre * rover.length * rover.width;
  document.read("mass", rover.mass, 0.01, 2e4);
  read_running_gear(document, rover);
  read_limits(document, rover);
  document.read_length("height", rover.stated_height, rover.clearance, 15);
  rover.centre_of_mass_height = rover_defaults::kCentreOfMassHeightPerClearance * rover.clearance;
  document.read_length("centre_of_mass_height", rover.centre_of_mass_height, 0, 3 * rover.length);
  rover.idle_power = rover.mass / rover_defaults::kKilogramsPerIdleWatt;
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
