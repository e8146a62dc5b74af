#pragma once

#include <string>

#include "core/statistics.h"

namespace shadowline {

// A soil and the gravity that it lies under, in SI units.
struct Soil {
  std::string name;
  double gravity = 0;
  // Bekker's pressure at depth z under a plate of width b: (kc / b + kphi) z^n.
  double n = 1;
  double kc = 0;
  double kphi = 0;
  // Mohr-Coulomb's shear strength at pressure p: cohesion + p tan(friction_angle).
  double cohesion = 0;
  double friction_angle = 0;
  // Janosi's K: the shear displacement at which 63% of the strength is reached.
  double shear_modulus = 0;
  double density = 1500;
};

// With each strength and stiffness off by a share whose standard deviation is `sigma`.
inline Soil drawn_soil(Soil soil, double sigma, Random& random) {
  for (double* figure : {&soil.kc, &soil.kphi, &soil.cohesion, &soil.shear_modulus}) {
    *figure *= std::exp(random.normal(sigma));
  }
  soil.friction_angle = std::atan(std::tan(soil.friction_angle) * std::exp(random.normal(sigma)));
  return soil;
}

}  // namespace shadowline
