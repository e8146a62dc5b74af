// The JPEG functions of image_file.h and stored_image.h.
#include <cstdio>  // jpeglib.h needs FILE

// clang-format off
#include <jpeglib.h>
#include <jerror.h>
// clang-format on
#include <turbojpeg.h>

#include "core/call.h"
#include "core/error.h"
#include "io/images/dataset.h"
#include "io/images/image_file.h"

namespace shadowline {
namespace {

// The bytes that pad the compressed data before its markers: zeros, or a run of any one value.
std::int64_t padding_bytes(std::string_view data) {
  // Compressed data hardly ever repeats a byte so often.
  constexpr std::size_t kShortestRun = 4;
  std::int64_t total = 0;
  for (std::size_t at = 1; at + 1 < data.size(); ++at) {
    const bool is_marker = data[at] == '\xFF' && data[at + 1] != '\0' && data[at - 1] != '\xFF';
    if (!is_marker) continue;
    const std::size_t run = at - (data.find_last_not_of(data[at - 1], at - 1) + 1);
    if (data[at - 1] == '\0' || run >= kShortestRun) total += static_cast<std::int64_t>(run);
  }
  return total;
}

// libjpeg, with its errors and those of its warnings that mean wrong pixels thrown as `std::range_error`. Its frames
// hold nothing to destroy, so an exception may pass.
class JpegDecoder {
 public:
  explicit JpegDecoder(std::string_view bytes) : bytes_(bytes) {
    state_.err = jpeg_std_error(&errors_);
    errors_.error_exit = fail;
    errors_.emit_message = judge_warning;
    state_.client_data = this;
    jpeg_create_decompress(&state_);
  }
  JpegDecoder(const JpegDecoder&) = delete;
  JpegDecoder& operator=(const JpegDecoder&) = delete;
  ~JpegDecoder() { jpeg_destroy_decompress(&state_); }

  // Returns the image's size.
  cv::Size read_header() {
    jpeg_mem_src(&state_, reinterpret_cast<const unsigned char*>(bytes_.data()), bytes_.size());
    jpeg_save_markers(&state_, JPEG_APP0 + 1, UINT16_MAX);
    jpeg_read_header(&state_, TRUE);
    return {static_cast<int>(state_.image_width), static_cast<int>(state_.image_height)};
  }

  bool is_grey_or_rgb() const { return state_.out_color_space == JCS_GRAYSCALE || state_.out_color_space == JCS_RGB; }
  bool lacks_precision() const { return errors_.msg_code == JERR_BAD_PRECISION; }

  int orientation() const {
    constexpr std::string_view kExifStart("Exif\0\0", 6);
    for (jpeg_saved_marker_ptr marker = state_.marker_list; marker != nullptr; marker = marker->next) {
      const std::string_view data(reinterpret_cast<const char*>(marker->data), marker->data_length);
      if (data.starts_with(kExifStart)) return exif_orientation(data.substr(kExifStart.size()));
    }
    return 1;
  }

  cv::Mat read_pixels() {
    data_ = bytes_.substr(bytes_.size() - std::min(state_.src->bytes_in_buffer, bytes_.size()));
    jpeg_start_decompress(&state_);
    cv::Mat pixels(static_cast<int>(state_.output_height), static_cast<int>(state_.output_width),
                   CV_8UC(state_.output_components));
    for (int y = 0; y < pixels.rows; ++y) {
      JSAMPROW row = pixels.ptr(y);
      jpeg_read_scanlines(&state_, &row, 1);
    }
    jpeg_finish_decompress(&state_);
    return pixels;
  }

  // After `read_pixels`: how much data belonged to no pixel, and was no padding either.
  std::int64_t stray_bytes() const { return skipped_bytes_ > 0 ? skipped_bytes_ - padding_bytes(data_) : 0; }

 private:
  [[noreturn]] static void fail(j_common_ptr state) {
    std::array<char, JMSG_LENGTH_MAX> message{};
    state->err->format_message(state, message.data());
    throw std::range_error(message.data());
  }

  static void judge_warning(j_common_ptr state, int level) {
    if (level >= 0) return;  // a trace, not a warning
    auto& decoder = *static_cast<JpegDecoder*>(state->client_data);
    switch (state->err->msg_code) {
      case JWRN_EXTRANEOUS_DATA:
        // Between the header's segments, nothing is lost.
        if (!decoder.data_.empty()) decoder.skipped_bytes_ += state->err->msg_parm.i[0];
        return;
      case JWRN_JPEG_EOF:
        // If more than the end marker is missing, another warning follows. A missing scan gives none.
        if (decoder.state_.progressive_mode != 0 || decoder.state_.comps_in_scan < decoder.state_.num_components) {
          fail(state);
        }
        return;
      case JWRN_ADOBE_XFORM:
      case JWRN_JFIF_MAJOR:
      case JWRN_NOT_SEQUENTIAL:
        return;
      default:
        fail(state);
    }
  }

  std::string_view bytes_;
  // What follows the header; empty while that is being read.
  std::string_view data_;
  std::int64_t skipped_bytes_ = 0;
  jpeg_error_mgr errors_{};
  jpeg_decompress_struct state_{};
};

// Damage makes the decoder finish early, so that data is left over.
void judge_stray_bytes(std::int64_t count, const fs::path& path) {
  // Many webcams leave up to about so many after each frame.
  constexpr std::int64_t kMostFromCamera = 64;
  if (count <= 0) return;
  const std::string finding = fmt::format("{} bytes of its data belong to no pixel", count);
  if (count > kMostFromCamera) throw std::range_error(finding);
  warn_once(fmt::format("{}: {}. Some cameras write such files, but check that the picture is whole", path.string(),
                        finding));
}

}  // namespace

StoredImage read_jpeg(const fs::path& path) {
  const std::string bytes = read_bytes(path);
  JpegDecoder decoder(bytes);
  try {
    const cv::Size size = decoder.read_header();
    check_image_size(path, size.width, size.height);
    const int orientation = decoder.orientation();
    StoredImage image =
        decoder.is_grey_or_rgb() ? StoredImage{.samples = decoder.read_pixels()} : read_gdal_image(path);
    image.orientation = orientation;
    judge_stray_bytes(decoder.stray_bytes(), path);
    return image;
  } catch (const std::range_error& error) {
    // GDAL has a decoder of its own for 12 bits.
    if (decoder.lacks_precision()) return read_gdal_image(path);
    fail_as_damaged(path, error.what());
  }
}

std::string encode_jpeg(const cv::Mat& pixels) {
  // Of 100. JPEG is only for pictures that are looked at, where more would mostly add size.
  constexpr int kQuality = 85;
  const std::unique_ptr<void, int (*)(tjhandle)> encoder(tjInitCompress(), tjDestroy);
  const bool grey = pixels.channels() == 1;
  const int sampling = grey ? TJSAMP_GRAY : TJSAMP_420;
  unsigned long size = tjBufSize(pixels.cols, pixels.rows, sampling);
  std::string bytes(size, '\0');
  auto* buffer = reinterpret_cast<unsigned char*>(bytes.data());
  if (tjCompress2(encoder.get(), pixels.data, pixels.cols, static_cast<int>(pixels.step), pixels.rows,
                  grey ? TJPF_GRAY : TJPF_RGB, &buffer, &size, sampling, kQuality, TJFLAG_NOREALLOC) != 0) {
    throw std::runtime_error(tjGetErrorStr2(encoder.get()));
  }
  bytes.resize(size);
  return bytes;
}

}  // namespace shadowline
