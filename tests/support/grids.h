#pragma once

#include <fstream>

#include "planner/cost_field.h"
#include "tests/support/scratch.h"

namespace shadowline {

// A map of the Moving AI path benchmarks, with its problems and their published optima.
struct GridBenchmark {
  struct Problem {
    cv::Point start, goal;
    double optimum = 0;
  };

  explicit GridBenchmark(const std::string& name) {
    std::ifstream map(shared_data("grids/" + name)), scenarios(shared_data("grids/" + name + ".scen"));
    std::string word;
    map >> word >> word >> word >> field.grid.size.height >> word >> field.grid.size.width >> word;
    field.cost.create(field.grid.size);
    for (float& cost : field.cost) {
      char letter = 0;
      map >> letter;
      cost = letter == '.' || letter == 'G' ? 1 : kInfinity;
    }
    std::getline(scenarios, word);
    for (Problem one; scenarios >> word >> word >> word >> word >> one.start.x >> one.start.y >> one.goal.x >>
                      one.goal.y >> one.optimum;) {
      problems.push_back(one);
    }
  }

  CostField field;
  std::vector<Problem> problems;
};

constexpr std::array kGridBenchmarks = {"16room_000.map", "Berlin_0_1024.map", "random512-25-0.map"};

}  // namespace shadowline
