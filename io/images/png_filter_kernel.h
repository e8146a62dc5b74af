#pragma once

#include <opencv2/core.hpp>

// PNG's filters, which store each byte as its difference from a prediction by the bytes to its left and above it.
namespace shadowline {

// Rows as PNG compresses them: each is its filter's number, and then its filtered bytes.
class FilteredRows {
 public:
  FilteredRows(int rows, int row_bytes);

  std::uint8_t* data() const { return storage_.get(); }
  std::size_t size() const { return static_cast<std::size_t>(rows_) * (row_bytes_ + 1); }

  // Sets them from an image with `pixel_bytes` in each pixel, and the high byte of a sample first.
  void filter(const cv::Mat& image, int pixel_bytes);
  // The reverse, into an image of the right size. False if a row names no filter.
  bool unfilter(int pixel_bytes, cv::Mat& image) const;

 private:
  int rows_;
  int row_bytes_;
  // With room after the last row, into which vectors reach.
  std::unique_ptr<std::uint8_t[]> storage_;
};

}  // namespace shadowline
