// Makes a cost map from heights in memory, and plans round a boulder on it.
#include <shadowline/driving.h>

#include <cmath>
#include <iostream>

namespace api = shadowline::api;

// 6 m by 4 m of level ground, with a boulder 30 cm high at 3,2.
api::Dem field_with_boulder() {
  constexpr int kColumns = 300;
  constexpr int kRows = 200;
  api::Dem dem;
  dem.grid = {/*west=*/0, /*north=*/4, /*cell_x=*/0.02, /*cell_y=*/0.02};
  std::vector<float> heights;
  for (int row = 0; row < kRows; ++row) {
    for (int column = 0; column < kColumns; ++column) {
      const bool on_boulder = std::hypot(dem.grid.x(column) - 3, dem.grid.y(row) - 2) < 0.4;
      heights.push_back(on_boulder ? 0.3F : 0.0F);
    }
  }
  dem.height = {kColumns, kRows, heights};
  return dem;
}

int main() {
  api::Context context;
  context.on_warning = [](const std::string& warning) { std::cerr << "warning: " << warning << "\n"; };
  try {
    api::CostMapRequest costs;
    costs.dem = field_with_boulder();
    costs.rover = "idefix";

    api::PlanRequest request;
    request.map = api::make_cost_map(costs, context);
    request.from = api::Place{1, 2, /*heading=*/0};
    request.to = api::Place{5, 2};
    const api::PlanResult plan = api::plan(request, context);

    std::cout << plan.length << " m\n";
    for (const api::Segment& segment : plan.segments) std::cout << "to " << segment.to.x << "," << segment.to.y << "\n";
  } catch (const api::Error& error) {
    std::cerr << error.what() << "\n";
    return static_cast<int>(error.kind());
  }
}
