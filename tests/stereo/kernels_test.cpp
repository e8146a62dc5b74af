#include <hwy/targets.h>

#include <bit>

#include "stereo/refine_kernels.h"
#include "stereo/resample_kernel.h"
#include "stereo/sgm_kernels.h"
#include "tests/support/terrain.h"

namespace shadowline {
namespace {

// Each kernel against a plain loop, on every instruction set that this processor has.
class Kernels : public testing::TestWithParam<std::int64_t> {
 protected:
  void SetUp() override { hwy::SetSupportedTargetsForTest(GetParam()); }
  void TearDown() override { hwy::SetSupportedTargetsForTest(0); }

  template <typename Value>
  cv::Mat_<Value> noise(int rows, int columns, double low, double high) {
    cv::Mat_<Value> values(rows, columns);
    random_.fill(values, cv::RNG::UNIFORM, low, high);
    return values;
  }

  static constexpr int kSide = kTileSide, kDepth = 9;
  SgmCosts settings_;
  cv::RNG random_{5};
};

std::vector<std::int64_t> instruction_sets() {
  std::vector<std::int64_t> targets;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    if (target != HWY_SSSE3) targets.push_back(target);
  }
  return targets;
}

INSTANTIATE_TEST_SUITE_P(Each, Kernels, testing::ValuesIn(instruction_sets()),
                         [](const auto& target) { return hwy::TargetName(target.param); });

float catmull_rom(const float* row, float place) {
  const int x = cvFloor(place);
  const float t = place - static_cast<float>(x), a = row[x - 1], b = row[x], c = row[x + 1], d = row[x + 2];
  return b + t * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a))) / 2;
}

TEST_P(Kernels, Census) {
  const cv::Mat1s image = noise<std::int16_t>(9, 72, -300, 300);
  cv::Mat1b planes(kCensusBytes, 64);
  census_row(image[4] + 4, 72, 64, {planes[0], planes[1], planes[2], planes[3]});
  for (int x = 0; x < 64; ++x) {
    for (int bit = 0; bit < 32; ++bit) {
      const auto [dx, dy] = kCensusOffsets[bit];
      ASSERT_EQ((planes(bit / 8, x) >> (7 - bit % 8) & 1) != 0, image(4 + dy, x + 4 + dx) < image(4, x + 4));
    }
  }
}

TEST_P(Kernels, Costs) {
  std::array<cv::Mat1b, 2> eyes;
  std::array<SignatureRow, 2> rows{};
  for (const int eye : {0, 1}) {
    eyes[eye] = noise<std::uint8_t>(kSignaturePlanes, kSide + kDepth, 0, 256);
    cv::Mat(eyes[eye].row(kUnusablePlane) > 230).copyTo(eyes[eye].row(kUnusablePlane));
    for (int plane = 0; plane < kSignaturePlanes; ++plane) rows[eye][plane] = eyes[eye][plane];
  }
  cv::Mat1b costs(kDepth, kSide);
  cost_row(rows[0], rows[1], kDepth, settings_, costs[0]);
  for (int i = 0; i < kDepth * kSide; ++i) {
    const int d = i / kSide, x = i % kSide, there = x + kDepth - 1 - d;
    int cost =
        std::min<int>(std::abs(eyes[0](kGradientPlane, x) - eyes[1](kGradientPlane, there)), settings_.gradient_cap);
    for (int plane = 0; plane < kCensusBytes; ++plane) {
      cost += std::popcount<unsigned>(eyes[0](plane, x) ^ eyes[1](plane, there));
    }
    ASSERT_EQ(costs(d, x),
              (eyes[0](kUnusablePlane, x) | eyes[1](kUnusablePlane, there)) != 0 ? settings_.unusable : cost);
  }
}

TEST_P(Kernels, Sweeps) {
  constexpr int kRows = 12;
  const cv::Mat1b costs = noise<std::uint8_t>(kRows * kDepth, kSide, 0, 53),
                  guide = noise<std::uint8_t>(kRows + 2, kSide, 0, 90);
  for (const int direction : {1, -1}) {
    cv::Mat1b excess(costs.size()), expected = cv::Mat1b::zeros(costs.size());
    sweep_paths(costs[0], guide[1], {kRows, kDepth, direction, true, false}, settings_, excess[0]);
    for (const int sideways : {-1, 0, 1}) {
      cv::Mat1i totals(costs);
      for (int i = kSide; i < kRows * kSide; ++i) {
        const int y = direction > 0 ? i / kSide : kRows - 1 - i / kSide, x = i % kSide, last = y - direction;
        if (x + sideways < 0 || x + sideways >= kSide) continue;
        const cv::Mat1i before = totals({x + sideways, last * kDepth, 1, kDepth});
        const int least = *std::min_element(before.begin(), before.end());
        const int jump = std::max<int>(settings_.jump - std::abs(guide(y + 1, x) - guide(last + 1, x + sideways)),
                                       settings_.min_jump);
        for (int d = 0; d < kDepth; ++d) {
          const int added = std::min({before(d), before(std::max(d - 1, 0)) + settings_.step,
                                      before(std::min(d + 1, kDepth - 1)) + settings_.step, least + jump}) -
                            least;
          totals(y * kDepth + d, x) += added;
          expected(y * kDepth + d, x) += added;
        }
      }
    }
    EXPECT_TRUE(identical(excess, expected)) << direction;
  }
}

TEST_P(Kernels, Transpose) {
  const cv::Mat1b block = noise<std::uint8_t>(80, 48, 0, 256);
  cv::Mat1b turned(48, 80);
  transpose_bytes(block[0], 48, 80, 48, turned[0], 80);
  EXPECT_TRUE(identical(turned, block.t()));
}

TEST_P(Kernels, Winners) {
  const cv::Mat1b costs = noise<std::uint8_t>(kDepth, kSide, 0, 53),
                  excess = noise<std::uint8_t>(kDepth, kSide, 0, 200);
  Winners winners{};
  pick_winners(costs[0], {excess[0], excess[0], costs[0]}, kDepth, settings_, winners);
  for (int x = 0; x < kSide; ++x) {
    std::vector<int> totals(kDepth + 2, 0x7FFF);
    for (int d = 0; d < kDepth; ++d) totals[d + 1] = (settings_.own_weight + 1) * costs(d, x) + 2 * excess(d, x);
    const auto best = std::min_element(totals.begin(), totals.end());
    ASSERT_EQ(winners.index[x], best - totals.begin() - 1);
    ASSERT_EQ((std::array<int, 3>{winners.before[x], winners.best[x], winners.after[x]}),
              (std::array{best[-1], best[0], best[1]}));
    std::fill(best - 1, best + 2, 0x7FFF);
    ASSERT_EQ(winners.rival[x], *std::min_element(totals.begin(), totals.end()));
  }
}

TEST_P(Kernels, Resampling) {
  const cv::Mat1f image = noise<float>(20, 30, 0, 255), x = cv::Mat1f(noise<int>(1, 37, 512, 27 * 512)) / 512,
                  y = cv::Mat1f(noise<int>(1, 37, 512, 17 * 512)) / 512;
  std::array<float, 37> out{};
  resample_cubic(image, x[0], y[0], 37, out.data());
  for (int i = 0; i < 37; ++i) {
    std::array<float, 20> column{};
    for (int row = 0; row < 20; ++row) column[row] = catmull_rom(image[row], x(i));
    ASSERT_NEAR(out[i], catmull_rom(column.data(), y(i)), 1e-2);
  }
}

TEST_P(Kernels, Evidence) {
  cv::Mat1f rows = noise<float>(2, 68, -9, 9), disparity = noise<float>(1, 64, 1, 4), evidence(4, 64);
  disparity.colRange(32, 64) = 2.3F;
  rows.colRange(0, 2) = kNan;
  rows.colRange(66, 68) = kNan;
  const float *left = rows[0] + 2, *right = rows[1] + 2;
  compare_row(left, right, 64, disparity[0], 0.5F, 64, 5, {evidence[0], evidence[1], evidence[2], evidence[3]});
  EXPECT_EQ(evidence(kEnergy, 0), 0);
  for (int x = 8; x < 62; ++x) {
    const float place = static_cast<float>(x) - disparity(x) - 0.5F, warped = catmull_rom(right, place),
                error = warped - left[x];
    const int at = cvFloor(place);
    const float gradient =
        (left[x + 1] - left[x - 1] +
         std::lerp(right[at + 1] - right[at - 1], right[at + 2] - right[at], place - static_cast<float>(at))) /
        4;
    const float weight = 25 / (25 + square(gradient) + square(error));
    const std::array expected = {square(gradient), gradient * error, square(error), square(left[x]) + square(warped)};
    for (int plane = 0; plane < 4; ++plane) ASSERT_NEAR(evidence(plane, x), weight * expected[plane], 1e-2);
  }
}

TEST_P(Kernels, WindowMeans) {
  const cv::Mat1f disparity = noise<float>(9, 64, 0, 2), values = noise<float>(9, 64, 0, 10);
  std::array<float, 32> means{}, weights{};
  window_means(disparity[4] + 16, std::array{values[4] + 16}, 64, 32, {2, 1, 2, 3, 1, 0, 0}, std::array{means.data()},
               weights.data());
  for (int x = 20; x < 44; ++x) {
    double sum = 0, total = 0;
    for (int tap = 0; tap < 15; ++tap) {
      const int i = tap % 5 - 2, j = tap / 5 - 1, column = x + 2 * i, row = 4 + 3 * j;
      if (std::abs(disparity(4, column) - disparity(4, x)) >= 1 ||
          std::abs(disparity(row, column) - disparity(4, column)) >= 1) {
        continue;
      }
      const double weight = (1 - std::abs(i) / 3.5) * (1 - std::abs(j) / 2.5);
      sum += weight * values(row, column);
      total += weight;
    }
    ASSERT_NEAR(means[x - 16], sum / total, 1e-4);
    ASSERT_NEAR(weights[x - 16], total, 1e-4);
  }
}

}  // namespace

}  // namespace shadowline
