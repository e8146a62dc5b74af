#pragma once

#include <algorithm>
#include <optional>
#include <vector>

namespace shadowline {

// A priority queue of cells for A*, as a ring of buckets (Dial 1969). It is much faster than a heap, but keeps no order
// within a bucket. A search stays exact if it expands a cell again whenever its cost falls, and goes on until no bucket
// could improve on the goal.
class BucketQueue {
 public:
  // No key is below `lowest_key`, and none exceeds the smallest in the queue by more than `key_spread`.
  BucketQueue(double lowest_key, double key_spread)
      : lowest_key_(lowest_key), buckets_per_unit_((kBuckets - kSpareBuckets) / key_spread), buckets_(kBuckets) {}

  void push(double key, int cell) {
    const auto bucket = static_cast<std::size_t>(std::max((key - lowest_key_) * buckets_per_unit_, 0.0));
    buckets_[std::max(current_, bucket) % kBuckets].push_back(cell);
    ++size_;
  }

  // A cell from the lowest bucket. Empty if the queue holds no key that could be below `bound`.
  std::optional<int> pop(double bound) {
    if (size_ == 0) return {};
    while (buckets_[current_ % kBuckets].empty()) ++current_;
    if (static_cast<double>(current_) > (bound - lowest_key_) * buckets_per_unit_ - kBucketRounding) return {};
    std::vector<int>& bucket = buckets_[current_ % kBuckets];
    const int cell = bucket.back();
    bucket.pop_back();
    --size_;
    return cell;
  }

 private:
  // With fewer, more cells are expanded twice; with more, time goes into stepping over empty buckets.
  static constexpr std::size_t kBuckets = 1024;
  // So that rounding cannot carry the highest key round the ring into the lowest bucket.
  static constexpr std::size_t kSpareBuckets = 4;
  // In buckets. One that starts at the bound, but for rounding, holds only ties, and on open ground very many.
  static constexpr double kBucketRounding = 1e-6;

  double lowest_key_;
  double buckets_per_unit_;
  std::vector<std::vector<int>> buckets_;
  // The lowest bucket that may hold a cell, counted without wrapping.
  std::size_t current_ = 0;
  std::size_t size_ = 0;
};

}  // namespace shadowline
