#include "stereo/row_alignment.h"

#include <opencv2/imgproc.hpp>

#include "core/grid.h"
#include "core/statistics.h"
#include "stereo/resample_kernel.h"

namespace shadowline {
namespace {

RowOffset offset_terms(cv::Size size, double x, double y) {
  const double u = 2 * x / size.width - 1, v = 2 * y / size.height - 1;
  return (RowOffset() << 1, u, v, u * u, u * v, v * v).finished();
}

// One Lucas-Kanade step in both directions, with gain and offset, for a window. Returns the step down.
std::optional<double> window_offset(const MatchPair& pair, const cv::Mat1f& disparity, cv::Point centre, int reach) {
  Eigen::Matrix4d normal = Eigen::Matrix4d::Zero();
  Eigen::Vector4d target = Eigen::Vector4d::Zero();
  const cv::Mat1f &left = pair[kLeft].grey, &right = pair[kRight].grey;
  for (int y = centre.y - reach; y <= centre.y + reach; ++y) {
    for (int x = centre.x - reach; x <= centre.x + reach; ++x) {
      if (!(std::abs(disparity(y, x) - disparity(centre)) < 1.5F)) return {};
      const Eigen::Vector4d row((left(y, x + 1) - left(y, x - 1)) / 2, (left(y + 1, x) - left(y - 1, x)) / 2,
                                left(y, x) - left(centre), 1);
      normal += row * row.transpose();
      target += row * interpolate(right, static_cast<double>(x) - disparity(centre), y);
    }
  }
  const Eigen::Vector4d solution = normal.inverse() * target;
  if (!(solution[2] > 0.2) || !(std::abs(solution[1]) < 2 * solution[2])) return {};
  return -solution[1] / solution[2];
}

}  // namespace

std::optional<RowOffset> measure_row_offset(const MatchPair& half, const cv::Mat1f& disparity) {
  constexpr int kReach = 4, kWindows = 20;
  constexpr double kNegligible = 0.12;
  std::vector<std::pair<RowOffset, double>> samples;
  const int step = std::max(2 * kReach, cvRound(std::sqrt(disparity.total()) / kWindows));
  for (int y = kReach + 1; y + kReach + 1 < disparity.rows; y += step) {
    for (int x = kReach + 1; x + kReach + 1 < disparity.cols; x += step) {
      if (const auto down = window_offset(half, disparity, {x, y}, kReach)) {
        samples.emplace_back(offset_terms(disparity.size(), x, y), 2 * *down);
      }
    }
  }
  if (samples.size() < 40) return {};
  RowOffset offset = RowOffset::Zero();
  for (const double scale : {2.0, 1.0, 0.5, 0.3}) {
    Eigen::Matrix<double, 6, 6> normal = Eigen::Matrix<double, 6, 6>::Identity();  // keeps unmatched parts near zero
    RowOffset target = RowOffset::Zero();
    for (const auto& [terms, down] : samples) {
      const double weight = 1 / (1 + square((terms.dot(offset) - down) / scale));
      normal += weight * terms * terms.transpose();
      target += weight * down * terms;
    }
    offset = normal.llt().solve(target);
  }
  std::vector<double> sizes;
  sizes.reserve(samples.size());
  for (const auto& sample : samples) sizes.push_back(std::abs(sample.first.dot(offset)));
  return quantile(sizes, 0.8) > kNegligible ? std::optional(offset) : std::nullopt;
}

MatchImage remove_row_offset(const MatchImage& right, const RowOffset& offset) {
  constexpr int kBorder = 6;
  const cv::Size size = right.grey.size();
  cv::Mat1f source;
  cv::copyMakeBorder(right.grey, source, kBorder, kBorder, kBorder, kBorder, cv::BORDER_REPLICATE);
  MatchImage result{cv::Mat1f(size), right.unusable};
  std::vector<float> columns(size.width), rows(size.width);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      columns[x] = static_cast<float>(x + kBorder);
      rows[x] = static_cast<float>(y + kBorder + std::clamp(offset_terms(size, x, y).dot(offset), -3.0, 3.0));
    }
    resample_cubic(source, columns.data(), rows.data(), size.width, result.grey[y]);
  }
  return result;
}

}  // namespace shadowline
