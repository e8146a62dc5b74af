#include "io/driving/soil_file.h"

#include "io/presets.h"
#include "io/text/document.h"

namespace shadowline {

Soil read_soil(const std::string& name) {
  const Node document = read_document(preset_or_file("soils", name));
  document.allow_keys(
      {"format", "name", "gravity", "n", "kc", "kphi", "cohesion", "friction_angle", "shear_modulus", "density"});
  Soil soil{document.find("name") != nullptr ? document.at("name").text() : fs::path(name).stem().string(),
            document.at("gravity").number(1e-6, 30),
            document.at("n").number(0.1, 2),
            1000 * document.at("kc").number(0, 1e3),
            1000 * document.at("kphi").number(1, 1e5),
            1000 * document.at("cohesion").number(0, 100),
            radians(document.at("friction_angle").number(2, 60)),
            document.at("shear_modulus").number(1e-4, 0.2)};
  document.read("density", soil.density, 100, 5000);
  return soil;
}

}  // namespace shadowline
