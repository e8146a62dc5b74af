#include "io/results/hdf5_file.h"

#include <hdf5.h>

#include <mutex>
#include <numeric>
#include <stdexcept>

#include "core/call.h"
#include "core/error.h"

namespace shadowline {
namespace {

// Every HDF5 function reports failure by a negative result.
std::int64_t checked(std::int64_t result) {
  if (result < 0) throw std::runtime_error("the HDF5 library failed");
  return result;
}

// Owns an HDF5 identifier of any kind.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(checked(id)) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { H5Idec_ref(id_); }
  hid_t operator*() const { return id_; }

 private:
  hid_t id_;
};

// Stops HDF5 from printing its errors, and gives the caller's handler back at the end. A handler that was set through
// HDF5's deprecated interface cannot be read back here, so it is left in place.
class QuietHdf5 {
 public:
  QuietHdf5() {
    unsigned current_interface = 0;
    checked(H5Eauto_is_v2(H5E_DEFAULT, &current_interface));
    replaced_ = current_interface != 0;
    if (!replaced_) return;
    checked(H5Eget_auto2(H5E_DEFAULT, &outer_handler_, &outer_data_));
    checked(H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr));
  }
  QuietHdf5(const QuietHdf5&) = delete;
  QuietHdf5& operator=(const QuietHdf5&) = delete;
  ~QuietHdf5() {
    if (replaced_) H5Eset_auto2(H5E_DEFAULT, outer_handler_, outer_data_);
  }

 private:
  bool replaced_ = false;
  H5E_auto2_t outer_handler_ = nullptr;
  void* outer_data_ = nullptr;
};

void set_text(const Handle& object, const std::string& name, const std::string& text) {
  const Handle type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(*type, text.size() + 1));
  checked(H5Tset_cset(*type, H5T_CSET_UTF8));
  const Handle space(H5Screate(H5S_SCALAR));
  const Handle attribute(H5Acreate2(*object, name.c_str(), *type, *space, H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(*attribute, *type, text.c_str()));
}

// The library cannot close a file on a full disk, and then crashes at exit. So the file is built in memory.
Handle create_in_memory() {
  constexpr std::size_t kGrowthBytes = 1 << 20;
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  checked(H5Pset_fapl_core(*access, kGrowthBytes, /*backing_store=*/false));
  return Handle(H5Fcreate(fs::unique_path().c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, *access));
}

void add_array(const Handle& file, const Hdf5Array& array) {
  const std::size_t count = std::accumulate(array.shape.begin(), array.shape.end(), std::size_t{1}, std::multiplies());
  ensure(array.values.size() == count, "an array's values fill its shape");
  const Handle links(H5Pcreate(H5P_LINK_CREATE));
  checked(H5Pset_create_intermediate_group(*links, 1));
  const Handle layout(H5Pcreate(H5P_DATASET_CREATE));
  checked(H5Pset_obj_track_times(*layout, false));  // the same runs give the same bytes
  const std::vector<hsize_t> shape(array.shape.begin(), array.shape.end());
  const Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
  const Handle dataset(H5Dcreate2(*file, array.name.c_str(), H5T_IEEE_F64LE, *space, *links, *layout, H5P_DEFAULT));
  checked(H5Dwrite(*dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, array.values.data()));
  set_text(dataset, "description", array.description);
}

std::string file_image(const Handle& file) {
  checked(H5Fflush(*file, H5F_SCOPE_GLOBAL));
  std::string bytes(checked(H5Fget_file_image(*file, nullptr, 0)), '\0');
  checked(H5Fget_file_image(*file, bytes.data(), bytes.size()));
  return bytes;
}

}  // namespace

void write_hdf5(const fs::path& path, std::size_t count, const std::function<Hdf5Array(std::size_t)>& next,
                const std::map<std::string, std::string>& attributes) {
  // HDF5 may be built without thread safety.
  static std::mutex library;
  const std::lock_guard lock(library);
  const QuietHdf5 quiet;
  const Handle file = create_in_memory();
  for (const auto& [name, text] : attributes) set_text(file, name, text);
  for (std::size_t index = 0; index < count; ++index) {
    stop_if_cancelled();
    add_array(file, next(index));
  }
  write_bytes(path, file_image(file));
}

}  // namespace shadowline
