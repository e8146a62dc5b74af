#pragma once

#include <hwy/targets.h>

#include "tests/support/terrain.h"

namespace shadowline {

// For testing a kernel against a plain loop, on every instruction set that this processor has.
class KernelTest : public testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }

  template <typename Value>
  cv::Mat_<Value> noise(int rows, int columns, double low, double high) {
    cv::Mat_<Value> values(rows, columns);
    random_.fill(values, cv::RNG::UNIFORM, low, high);
    return values;
  }

 private:
  cv::RNG random_{5};
};

inline std::vector<std::int64_t> instruction_sets() { return hwy::SupportedAndGeneratedTargets(); }

inline std::string instruction_set_name(const testing::TestParamInfo<std::int64_t>& target) {
  return hwy::TargetName(target.param);
}

inline float catmull_rom(const float* row, float place) {
  const int x = cvFloor(place);
  const float t = place - static_cast<float>(x);
  const float a = row[x - 1];
  const float b = row[x];
  const float c = row[x + 1];
  const float d = row[x + 2];
  return b + t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))) / 2;
}

inline float catmull_rom(const cv::Mat1f& image, float x, float y) {
  std::vector<float> column(image.rows);
  for (int row = cvFloor(y) - 1; row <= cvFloor(y) + 2; ++row) column[row] = catmull_rom(image[row], x);
  return catmull_rom(column.data(), y);
}

}  // namespace shadowline
