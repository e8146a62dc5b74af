#pragma once

#include <cpl_error.h>

#include <optional>
#include <string>
#include <vector>

namespace shadowline {

// Must be alive during every use of GDAL, OGR or CPL. On this thread alone, it silences GDAL's messages and shuts its
// network access. At its end the thread has its own options, error handler and last error back, so a program that
// links this library can use GDAL in its own way. Scopes nest, and end on the thread that began them.
class GdalScope {
 public:
  GdalScope();
  GdalScope(const GdalScope&) = delete;
  GdalScope& operator=(const GdalScope&) = delete;
  ~GdalScope();

 private:
  struct OuterOption {
    const char* key = nullptr;
    // Empty if the thread had not set it.
    std::optional<std::string> value;
  };

  CPLErrorStateBackuper outer_error_;
  CPLErrorHandlerPusher quiet_handler_{CPLQuietErrorHandler};
  std::vector<OuterOption> outer_options_;
};

// GDAL's last error on this thread. Ask before the scope in which it arose ends.
std::string gdal_message();

}  // namespace shadowline
