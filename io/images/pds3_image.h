#pragma once

#include "io/images/dataset.h"
#include "io/images/pds3_sample.h"
#include "io/text/json.h"

namespace shadowline {

// The IMAGE object of a PDS3 file. GDAL parses the label, but its own reading of the pixels swaps the bytes of some
// types, takes 32-bit integers for floats, and ignores suffixes.
class Pds3Image {
 public:
  // Empty unless the dataset is a PDS3 file with a plain IMAGE object. Throws `InputError` if that cannot be read.
  static std::optional<Pds3Image> of(const Dataset& dataset, const fs::path& path);

  const Pds3SampleType& type() const { return type_; }
  // Those of the IMAGE object.
  const Json& keywords() const { return keywords_; }
  // Some rows of a band, counted from 0, as they are stored. With `mark_missing`, the label's missing values are NaN.
  cv::Mat1d read(int band, cv::Range rows, bool mark_missing) const;

 private:
  Pds3Image(const Dataset& dataset, const Json& label, const fs::path& path);
  void find_start(const Json& label, const fs::path& path);
  void find_strides(int bands, int lines, std::int64_t record_bytes, const fs::path& path);
  void find_missing_values();

  Json keywords_;
  Pds3SampleType type_;
  int columns_ = 0;
  fs::path file_;
  // In bytes: where the first sample is, and the steps to the next one, the next line and the next band.
  std::int64_t start_ = 0;
  std::int64_t sample_step_ = 0;
  std::int64_t line_step_ = 0;
  std::int64_t band_step_ = 0;
  std::vector<double> missing_values_;
};

}  // namespace shadowline
