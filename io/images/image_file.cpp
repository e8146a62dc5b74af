#include "io/images/image_file.h"

#include <png.h>
#include <turbojpeg.h>

#include <cstring>
#include <span>
#include <sstream>

#include "core/error.h"
#include "io/images/dataset.h"

namespace shadowline {
namespace {

// libpng asks that its error handler never return. Its frames hold nothing to destroy, so an exception may pass.
[[noreturn]] void png_failed(png_structp /*png*/, png_const_charp message) { throw std::range_error(message); }
void png_warned(png_structp /*png*/, png_const_charp /*message*/) {}

std::vector<png_bytep> row_pointers(const cv::Mat& pixels) {
  std::vector<png_bytep> rows(pixels.rows);
  for (int row = 0; row < pixels.rows; ++row) rows[row] = pixels.data + row * pixels.step;
  return rows;
}

cv::Mat decode_png(const fs::path& path) {
  struct Reader {
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, nullptr, png_failed, png_warned);
    png_infop info = png_create_info_struct(png);
    ~Reader() { png_destroy_read_struct(&png, &info, nullptr); }
  } reader;
  const std::string bytes = read_bytes(path);
  std::string_view rest = bytes;
  png_set_read_fn(reader.png, &rest, [](png_structp png, png_bytep target, png_size_t count) {
    auto& source = *static_cast<std::string_view*>(png_get_io_ptr(png));
    if (count > source.size()) png_error(png, "the file ends early");
    std::memcpy(target, source.data(), count);
    source.remove_prefix(count);
  });
  if (bytes.size() >= 24) {
    const auto* size = reinterpret_cast<png_const_bytep>(bytes.data() + 16);
    check_image_size(path, png_get_uint_32(size), png_get_uint_32(size + 4));
  }
  try {
    png_read_info(reader.png, reader.info);
    png_set_expand(reader.png);
    png_set_strip_alpha(reader.png);
    png_set_swap(reader.png);
    png_set_interlace_handling(reader.png);
    png_read_update_info(reader.png, reader.info);
    const int depth = png_get_bit_depth(reader.png, reader.info) == 16 ? CV_16U : CV_8U;
    cv::Mat pixels(static_cast<int>(png_get_image_height(reader.png, reader.info)),
                   static_cast<int>(png_get_image_width(reader.png, reader.info)),
                   CV_MAKETYPE(depth, png_get_channels(reader.png, reader.info)));
    png_read_image(reader.png, row_pointers(pixels).data());
    return pixels;
  } catch (const std::range_error& error) {
    throw InputError("{}: cut off or damaged ({}); fetch it again", path.string(), error.what());
  }
}

// GDAL reads only the binary forms, and none narrower than its header.
cv::Mat decode_pnm(const fs::path& path) {
  const std::string bytes = read_bytes(path);
  std::istringstream stream(bytes.substr(2));
  const auto damaged = [&] { return InputError("{}: cut off or damaged; fetch it again", path.string()); };
  const auto next_number = [&] {
    while ((stream >> std::ws).peek() == '#') stream.ignore(1 << 20, '\n');
    int value = 0;
    if (!(stream >> value) || value < 0) throw damaged();
    return value;
  };
  const int width = next_number(), height = next_number(), white = next_number();
  check_image_size(path, width, height);
  const bool binary = bytes[1] >= '5';
  const int channels = bytes[1] == '3' || bytes[1] == '6' ? 3 : 1;
  const std::size_t count = static_cast<std::size_t>(width) * height * channels;
  if (white < 1 || white > 65535 || count > bytes.size()) throw damaged();
  cv::Mat pixels(height, width, CV_16UC(channels));
  stream.get();
  for (std::uint16_t& sample : std::span(pixels.ptr<std::uint16_t>(), count)) {
    int value = binary ? stream.get() : next_number();
    if (binary && white > 255) value = value * 256 + stream.get();
    sample = static_cast<std::uint16_t>(value);
  }
  if (stream.fail()) throw damaged();
  if (white <= 255) pixels.convertTo(pixels, CV_8U);
  return pixels;
}

}  // namespace

cv::Mat read_image(const fs::path& path) {
  const std::string start = read_bytes(path, 4);
  if (start.empty()) throw InputError("{}: the file is empty; fetch it again", path.string());
  if (start == "\x89PNG") return decode_png(path);
  for (const char* magic : {"P2", "P3", "P5", "P6"}) {
    if (start.starts_with(magic)) return decode_pnm(path);
  }
  const Dataset dataset = open_dataset(path);
  const GDALDataType type = GDALGetRasterDataType(GDALGetRasterBand(dataset.get(), 1));
  int depth = CV_32F;
  if (type == GDT_Byte) depth = CV_8U;
  if (type == GDT_UInt16) depth = CV_16U;
  return read_bands(dataset, path, depth, GDALGetRasterCount(dataset.get()) >= 3 ? 3 : 1);
}

std::string encode_png(const cv::Mat& pixels, const std::vector<cv::Vec4b>& palette) {
  struct Writer {
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, png_failed, png_warned);
    png_infop info = png_create_info_struct(png);
    ~Writer() { png_destroy_write_struct(&png, &info); }
  } writer;
  std::string bytes;
  const auto append = [](png_structp png, png_bytep data, png_size_t count) {
    static_cast<std::string*>(png_get_io_ptr(png))->append(data, data + count);
  };
  png_set_write_fn(writer.png, &bytes, append, [](png_structp) {});
  constexpr std::array kTypes = {PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GA, PNG_COLOR_TYPE_RGB, PNG_COLOR_TYPE_RGBA};
  png_set_IHDR(writer.png, writer.info, pixels.cols, pixels.rows, pixels.depth() == CV_16U ? 16 : 8,
               palette.empty() ? kTypes.at(pixels.channels() - 1) : PNG_COLOR_TYPE_PALETTE, PNG_INTERLACE_NONE,
               PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
  std::vector<png_color> colours;
  std::vector<png_byte> alphas;
  for (const cv::Vec4b& colour : palette) {
    colours.push_back({colour[0], colour[1], colour[2]});
    alphas.push_back(colour[3]);
  }
  if (!palette.empty()) {
    png_set_PLTE(writer.png, writer.info, colours.data(), static_cast<int>(colours.size()));
    png_set_tRNS(writer.png, writer.info, alphas.data(), static_cast<int>(alphas.size()), nullptr);
  }
  png_set_compression_level(writer.png, 2);
  png_set_filter(writer.png, 0, PNG_FILTER_SUB);
  png_write_info(writer.png, writer.info);
  png_set_swap(writer.png);
  png_write_image(writer.png, row_pointers(pixels).data());
  png_write_end(writer.png, nullptr);
  return bytes;
}

std::string encode_jpeg(const cv::Mat& pixels) {
  const std::unique_ptr<void, int (*)(tjhandle)> encoder(tjInitCompress(), tjDestroy);
  const bool grey = pixels.channels() == 1;
  const int sampling = grey ? TJSAMP_GRAY : TJSAMP_420;
  unsigned long size = tjBufSize(pixels.cols, pixels.rows, sampling);
  std::string bytes(size, '\0');
  auto* buffer = reinterpret_cast<unsigned char*>(bytes.data());
  if (tjCompress2(encoder.get(), pixels.data, pixels.cols, static_cast<int>(pixels.step), pixels.rows,
                  grey ? TJPF_GRAY : TJPF_RGB, &buffer, &size, sampling, 85, TJFLAG_NOREALLOC) != 0) {
    throw std::runtime_error(tjGetErrorStr2(encoder.get()));
  }
  bytes.resize(size);
  return bytes;
}

void write_png(const fs::path& path, const cv::Mat& pixels) { write_bytes(path, encode_png(pixels)); }

}  // namespace shadowline
