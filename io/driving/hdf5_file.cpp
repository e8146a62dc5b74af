#include "io/driving/hdf5_file.h"

#include <hdf5.h>

#include <stdexcept>

namespace shadowline {
namespace {

std::int64_t checked(std::int64_t result) {
  if (result < 0) throw std::runtime_error("the HDF5 library failed");
  return result;
}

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

void set_text(const Handle& object, const std::string& name, const std::string& text) {
  const Handle type(H5Tcopy(H5T_C_S1)), space(H5Screate(H5S_SCALAR));
  checked(H5Tset_size(*type, text.size() + 1));
  checked(H5Tset_cset(*type, H5T_CSET_UTF8));
  checked(H5Awrite(*Handle(H5Acreate2(*object, name.c_str(), *type, *space, H5P_DEFAULT, H5P_DEFAULT)), *type,
                   text.c_str()));
}

}  // namespace

void write_hdf5(const fs::path& path, std::size_t count, const std::function<Hdf5Array(std::size_t)>& next,
                const std::map<std::string, std::string>& attributes) {
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  // Built in memory: the library cannot close a file on a full disk, and then crashes at exit.
  const Handle access(H5Pcreate(H5P_FILE_ACCESS)), links(H5Pcreate(H5P_LINK_CREATE)),
      layout(H5Pcreate(H5P_DATASET_CREATE));
  checked(H5Pset_fapl_core(*access, 1 << 20, false));
  checked(H5Pset_create_intermediate_group(*links, 1));
  checked(H5Pset_obj_track_times(*layout, false));  // the same runs give the same bytes
  const Handle file(H5Fcreate(fs::unique_path().c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, *access));
  for (const auto& [name, text] : attributes) set_text(file, name, text);
  for (std::size_t index = 0; index < count; ++index) {
    const Hdf5Array array = next(index);
    const std::vector<hsize_t> shape(array.shape.begin(), array.shape.end());
    const Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
    const Handle dataset(H5Dcreate2(*file, array.name.c_str(), H5T_IEEE_F64LE, *space, *links, *layout, H5P_DEFAULT));
    checked(H5Dwrite(*dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, array.values.data()));
    set_text(dataset, "description", array.description);
  }
  checked(H5Fflush(*file, H5F_SCOPE_GLOBAL));
  std::string bytes(checked(H5Fget_file_image(*file, nullptr, 0)), '\0');
  checked(H5Fget_file_image(*file, bytes.data(), bytes.size()));
  write_bytes(path, bytes);
}

}  // namespace shadowline
