#include "io/driving/soil_file.h"

#include "io/presets.h"
#include "io/text/document.h"

namespace shadowline {

Soil read_soil(const std::string& name) {
  const Node document = read_document(preset_or_file("soils", name));
  document.allow_keys(
      {"format", "name", "gravity", "n", "kc", "kphi", "cohesion", "friction_angle", "shear_modulus", "density"});
  constexpr double kNewtonsPerKilonewton = 1000;
  // The bounds are wide. They catch a wrong unit, and do not judge the soil.
  const Node* stated_name = document.find("name");
  Soil soil;
  soil.name = stated_name != nullptr ? stated_name->text() : fs::path(name).stem().string();
  soil.gravity = document.at("gravity").number(1e-6, 30);
  soil.n = document.at("n").number(0.1, 2);
  soil.kc = kNewtonsPerKilonewton * document.at("kc").number(0, 1e3);
  soil.kphi = kNewtonsPerKilonewton * document.at("kphi").number(1, 1e5);
  soil.cohesion = kNewtonsPerKilonewton * document.at("cohesion").number(0, 100);
  soil.friction_angle = radians(document.at("friction_angle").number(2, 60));
  soil.shear_modulus = document.at("shear_modulus").number(1e-4, 0.2);
  document.read("density", soil.density, 100, 5000);
  return soil;
}

}  // namespace shadowline
