#include "evaluator/wheel.h"

#include "io/driving/soil_file.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

TEST(Wheel, SinksUntilBekkersPressureCarriesItsLoad) {
  const Rover rover = example_rover();
  const Soil soil = read_soil("moon");
  // With n = 1 the closed form is (3 W / (2 (kc + b kphi) sqrt(D)))^(2/3).
  const double sinkage = static_sinkage(rover, soil, 40);
  EXPECT_NEAR(sinkage, std::pow(120 / (2 * (1400 + 0.053 * 820e3) * std::sqrt(0.214)), 2.0 / 3), 1e-9);
  double load = 0;
  for (int i = 0; i < 2000; ++i) {
    load += (1400 + 0.053 * 820e3) *
            std::max(sinkage - 0.107 + std::sqrt(square(0.107) - square(5e-5 * (i + 0.5))), 0.0) * 5e-5;
  }
  EXPECT_NEAR(load, 40, 1.5);
}

TEST(Wheel, RollsMoreEasilyInARut) {
  const Footing fresh = find_footing(example_rover(), read_soil("mars"), 25, 0, 0);
  EXPECT_LT(find_footing(example_rover(), read_soil("mars"), 25, 0, fresh.sinkage).resistance, fresh.resistance / 2);
}

}  // namespace
}  // namespace shadowline
