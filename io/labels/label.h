#pragma once

#include "core/types/survey.h"
#include "io/files.h"

namespace shadowline {

// A raw image's name ends in its version, which its record's name may lack.
constexpr std::size_t kVersionDigits = 2;

// What a mission image's label says, in the same terms for every label format.
struct Label {
  std::string format;
  // The file to read the pixels through, and the file that holds them; they differ for a detached label.
  fs::path image;
  fs::path data;
  // The JSON file of a raw-image record that is on its own; else empty.
  fs::path record;
  // A raw-image record's own name for its image.
  std::string record_id;
  // Whether it is one of the many records of a feed, most of whose pictures may not have been fetched.
  bool in_feed = false;
  cv::Size size;
  int bands = 0;
  std::string spacecraft;
  std::string instrument;
  std::string filter;
  std::string bayer;
  // What the file holds if that is not a picture, such as DISPARITY_MAP; else empty.
  std::string derived_product;
  bool thumbnail = false;
  // Whether the picture has been resampled to take out the lens's distortion.
  bool linearised = false;
  // `kLeft` or `kRight`; empty for a single camera.
  std::optional<int> eye;
  // The spacecraft's clock, in seconds.
  std::optional<double> clock;
  // The first two numbers of the rover motion counter, which names a rover position.
  std::optional<int> site;
  std::optional<int> drive;
  // In `model_frame`, which is usually the rover's: x forward, y right, z down.
  std::optional<CahvModel> model;
  std::string model_frame;
  // Empty if the label does not tie the model's frame to the vehicle's.
  std::optional<Pose> vehicle_from_model;
  // Turns the rover's frame into north, east, down.
  std::optional<Mat3> attitude;
  // The rover's place in the site's frame: north, east, down.
  std::optional<Vec3> position;
  // The origin of its site in the frame of the site before.
  std::optional<Vec3> site_origin;
  // What is missing or odd, in words.
  std::vector<std::string> notes;

  // Sets the model from 4, 6 or 7 vectors in the order CAHVORE. `stated` is the label's name for it, which can be
  // wrong. `type` and `parameter` are CAHVORE's. A model that cannot be used leaves a note instead.
  void set_model(const std::vector<Vec3>& vectors, const std::string& stated, double type, double parameter);
  // From the values of IMAGE_TYPE, DERIVED_IMAGE_TYPE and GEOMETRY_PROJECTION_TYPE, any of which may be empty.
  void set_product_type(const std::string& image_type, const std::string& derived_type, const std::string& projection);
  // From LEFT or RIGHT in the instrument's name, or else in `frame_id`.
  void set_eye(const std::string& frame_id);
};

enum class FileKind { kPds3, kVicar, kPds4, kJson, kPlainImage, kOther };
// By content, and for damaged files by extension.
FileKind file_kind(const fs::path& path);
// False for any other text, such as a camera file or a site file.
bool is_image_or_label(const fs::path& path);

// Reads a PDS3, VICAR or PDS4 label, or the records of a raw-image feed. Empty if the file is none of them.
std::vector<Label> read_labels(const fs::path& path);
// The files beside an image whose names make them its labels.
std::vector<fs::path> label_files_beside(const fs::path& image);

struct LabelInFile {
  fs::path file;
  Label label;
};
// The first label in those files that gives the image a camera model. `image` must be canonical.
std::optional<LabelInFile> camera_label_beside(const fs::path& image);

// The readers behind `read_labels`.
Label read_keyword_label(const fs::path& path, FileKind kind);
Label read_pds4_label(const fs::path& path);
std::vector<Label> read_raw_image_records(const fs::path& path);

}  // namespace shadowline
