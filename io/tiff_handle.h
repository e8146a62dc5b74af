#pragma once

#include <tiffio.h>

#include <memory>

#include "io/files.h"

namespace shadowline {

// A TIFF file that libtiff has open, or none. Its messages go nowhere, and no other file's handlers are touched.
class TiffHandle {
 public:
  // `mode` is libtiff's.
  TiffHandle(const fs::path& path, const char* mode);
  // One whose bytes are in memory.
  TiffHandle(std::string bytes, const char* mode);

  explicit operator bool() const { return file_ != nullptr; }
  TIFF* get() const { return file_.get(); }
  template <typename Value>
  Value tag(ttag_t name, Value otherwise) const {
    Value value = otherwise;
    return TIFFGetField(get(), name, &value) != 0 ? value : otherwise;
  }
  // Returns the bytes of one that is in memory.
  std::string close();

  struct Memory {
    std::string bytes;
    std::size_t position = 0;
  };

 private:
  std::unique_ptr<Memory> memory_;
  std::unique_ptr<TIFF, void (*)(TIFF*)> file_{nullptr, TIFFClose};
};

}  // namespace shadowline
