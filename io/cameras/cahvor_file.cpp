#include "io/cameras/cahvor_file.h"

#include <map>

#include "core/error.h"
#include "io/text/strings.h"

namespace shadowline {
namespace {

// The lines "KEY = VALUE" of a file. Of two with one key, the first counts.
class CahvorEntries {
 public:
  explicit CahvorEntries(const fs::path& path) : file_(path.string()) {
    for (const std::string& line : split(read_text(path), "\n")) {
      const std::size_t equals = line.find('=');
      if (equals != std::string::npos && !line.starts_with('#')) {
        values_.emplace(trim(line.substr(0, equals)), line.substr(equals + 1));
      }
    }
  }

  bool has(const std::string& key) const { return values_.contains(key); }

  std::vector<double> numbers(const std::string& key, std::size_t count) const {
    std::vector<double> values = parse_numbers(text(key), " \t,");
    if (values.size() != count) throw InputError("{}: it needs a line \"{} =\" with {} numbers", file_, key, count);
    return values;
  }

  Vec3 vector(const std::string& key) const { return Vec3(numbers(key, 3).data()); }

  // From a line like "Model = CAHVORE3,0.37 = general". Type 1 is a perspective lens, 2 a fisheye, and 3 states it.
  double linearity() const {
    const std::vector<std::string> words = split(text("Model"), " \t,=");
    const std::string type = words.empty() ? "" : words[0];
    if (type == "CAHVORE1") return 1;
    if (type == "CAHVORE2") return 0;
    if (type == "CAHVORE3" && words.size() > 1) {
      if (const auto parameter = parse_number(words[1])) return *parameter;
    }
    throw InputError("{}: a model with E needs a line such as \"Model = CAHVORE3,0.37\"", file_);
  }

 private:
  std::string text(const std::string& key) const { return has(key) ? values_.at(key) : ""; }

  std::string file_;
  std::map<std::string, std::string> values_;
};

}  // namespace

Lens read_cahvor_file(const fs::path& path) {
  const CahvorEntries entries(path);
  CahvModel cahv{
      .c = entries.vector("C"), .a = entries.vector("A"), .h = entries.vector("H"), .v = entries.vector("V")};
  if (entries.has("O") || entries.has("R")) {
    cahv.model = LensModel::kCahvor;
    cahv.o = entries.vector("O");
    cahv.r = entries.vector("R");
  }
  if (entries.has("E")) {
    cahv.model = LensModel::kCahvore;
    cahv.e = entries.vector("E");
    cahv.linearity = entries.linearity();
  }
  cv::Size size;
  if (entries.has("Dimensions")) {
    const std::vector<double> sides = entries.numbers("Dimensions", 2);
    size = {cv::saturate_cast<int>(sides[0]), cv::saturate_cast<int>(sides[1])};
  }
  const auto camera = camera_from_cahv(cahv, size);
  if (!camera) throw InputError("{}: A, H, V and O do not make a camera; check that none is zero", path.string());
  return camera->lens;
}

}  // namespace shadowline
