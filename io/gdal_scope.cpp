#include "io/gdal_scope.h"

#include <cpl_conv.h>

#include <array>
#include <utility>

namespace shadowline {
namespace {

constexpr std::array kGdalOptions = {
    // A label may point at another file. With this, no such pointer can be a network address.
    std::pair("CPL_VSIL_CURL_ALLOWED_FILENAME", "none"),
    std::pair("PROJ_NETWORK", "OFF"),
    // Otherwise a JPEG that is cut off is filled with grey.
    std::pair("GDAL_ERROR_ON_LIBJPEG_WARNING", "TRUE"),
    // Threads that GDAL started itself would have neither these options nor the quiet handler.
    std::pair("GDAL_NUM_THREADS", "1"),
};

}  // namespace

GdalScope::GdalScope() {
  for (const auto& [key, value] : kGdalOptions) {
    OuterOption& outer = outer_options_.emplace_back();
    outer.key = key;
    if (const char* outer_value = CPLGetThreadLocalConfigOption(key, nullptr)) outer.value = outer_value;
    CPLSetThreadLocalConfigOption(key, value);
  }
}

GdalScope::~GdalScope() {
  for (const OuterOption& outer : outer_options_) {
    CPLSetThreadLocalConfigOption(outer.key, outer.value ? outer.value->c_str() : nullptr);
  }
}

std::string gdal_message() { return CPLGetLastErrorMsg(); }

}  // namespace shadowline
