#include "stereo/search/sgm_kernels.h"

#include <bit>

#include "tests/support/kernel_fixture.h"

namespace shadowline {
namespace {

class SgmKernels : public KernelTest {
 protected:
  static constexpr int kSide = kTileSide;
  static constexpr int kDepth = 9;
  SgmCosts settings_;
};
INSTANTIATE_TEST_SUITE_P(Each, SgmKernels, testing::ValuesIn(instruction_sets()), instruction_set_name);

TEST_P(SgmKernels, Census) {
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

TEST_P(SgmKernels, Costs) {
  std::array<cv::Mat1b, 2> eyes;
  std::array<SignatureRow, 2> rows{};
  for (const int eye : {0, 1}) {
    eyes[eye] = noise<std::uint8_t>(kSignaturePlanes, kSide + kDepth, 0, 256);
    cv::Mat(eyes[eye].row(kUnusablePlane) > 230).copyTo(eyes[eye].row(kUnusablePlane));
    for (int plane = 0; plane < kSignaturePlanes; ++plane) rows[eye][plane] = eyes[eye][plane];
  }
  cv::Mat1b costs(kDepth, kSide);
  cost_row(rows[0], rows[1], kDepth, settings_, costs[0]);
  for (int d = 0; d < kDepth; ++d) {
    for (int x = 0; x < kSide; ++x) {
      const int there = x + kDepth - 1 - d;
      int cost =
          std::min<int>(std::abs(eyes[0](kGradientPlane, x) - eyes[1](kGradientPlane, there)), settings_.gradient_cap);
      for (int plane = 0; plane < kCensusBytes; ++plane) {
        cost += std::popcount<unsigned>(eyes[0](plane, x) ^ eyes[1](plane, there));
      }
      ASSERT_EQ(costs(d, x),
                (eyes[0](kUnusablePlane, x) | eyes[1](kUnusablePlane, there)) != 0 ? settings_.unusable : cost);
    }
  }
}

TEST_P(SgmKernels, Sweeps) {
  constexpr int kRows = 12;
  const cv::Mat1b costs = noise<std::uint8_t>(kRows * kDepth, kSide, 0, 53);
  const cv::Mat1b guide = noise<std::uint8_t>(kRows + 2, kSide, 0, 90);
  for (const int direction : {1, -1}) {
    cv::Mat1b excess(costs.size());
    cv::Mat1b expected = cv::Mat1b::zeros(costs.size());
    sweep_paths(costs[0], guide[1], {.rows = kRows, .depth = kDepth, .direction = direction, .diagonals = true},
                settings_, excess[0]);
    for (const int sideways : {-1, 0, 1}) {
      cv::Mat1i totals(costs);
      for (int turn = 1; turn < kRows; ++turn) {
        const int y = direction > 0 ? turn : kRows - 1 - turn;
        const int last = y - direction;
        for (int x = 0; x < kSide; ++x) {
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
    }
    EXPECT_TRUE(identical(excess, expected)) << direction;
  }
}

TEST_P(SgmKernels, Winners) {
  const cv::Mat1b costs = noise<std::uint8_t>(kDepth, kSide, 0, 53);
  const cv::Mat1b excess = noise<std::uint8_t>(kDepth, kSide, 0, 200);
  Winners winners{};
  pick_winners(costs[0], {excess[0], excess[0], costs[0]}, kDepth, settings_, winners);
  for (int x = 0; x < kSide; ++x) {
    std::vector<int> totals(kDepth + 2, kNoTotal);
    for (int d = 0; d < kDepth; ++d) totals[d + 1] = (settings_.own_weight + 1) * costs(d, x) + 2 * excess(d, x);
    const auto best = std::min_element(totals.begin(), totals.end());
    ASSERT_EQ(winners.index[x], best - totals.begin() - 1);
    ASSERT_EQ((std::array<int, 3>{winners.before[x], winners.best[x], winners.after[x]}),
              (std::array{best[-1], best[0], best[1]}));
    std::fill(best - 1, best + 2, kNoTotal);
    ASSERT_EQ(winners.rival[x], *std::min_element(totals.begin(), totals.end()));
  }
}

}  // namespace
}  // namespace shadowline
